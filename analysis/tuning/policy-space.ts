// The policies that the tuner may choose from. Each is valid, and keeps to the limit on silence.

import { createEngine, type Policy } from "../../bindings/index.js";
import { columnsOf, type LabelledLog, sum } from "../log.js";
import { spansOf } from "../metrics.js";
import { geometric, linear, logistic, rounded } from "./scales.js";
import type { Tunable } from "./search.js";

const SHARED_DIMENSIONS = 12;
/** Rounding the settings must not take the silence over its limit. */
const SILENCE_SLACK = 0.99;

export interface PolicySpace extends Tunable {
  policyAt: (point: number[]) => Policy;
}

export function meanGapSeconds(log: LabelledLog): number {
  const totalMs = sum(spansOf(log).map(({ startMs, endMs }) => endMs - startMs));
  return totalMs / 1000 / (log.at.length - log.offsets.length + 1) || 1;
}

/** Four digits of the distance to 0 or to 1, whichever is nearer. */
function threshold(logOdds: number): number {
  return logOdds < 0
    ? rounded(logistic(logOdds))
    : Number((1 - rounded(logistic(-logOdds))).toFixed(12));
}

export function policySpace(base: Policy, log: LabelledLog, maxSilentSeconds: number): PolicySpace {
  const seen = columnsOf(log).map(([name]) => name);
  const limitSeconds = maxSilentSeconds * SILENCE_SLACK;
  const gapSeconds = meanGapSeconds(log);

  const policyAt = (point: number[]): Policy => {
    const [strength, initial, stay, recover, alert, silence, verifyLife, ...more] = point;
    const [window, shortest, penalty, rounds, early, ...weights] = more;
    const initialLogOdds = linear(initial, 1.5, 7);
    const stayLogOdds = initialLogOdds - linear(stay, 0.1, 14);
    const stayThreshold = threshold(stayLogOdds);
    const baseSeconds = rounded(
      geometric(window, Math.min(2 * gapSeconds, limitSeconds / 10), limitSeconds / 3),
    );
    const decaySeconds = (limitSeconds - 2 * baseSeconds) * geometric(silence, 0.02, 1);
    const halfLifeSeconds = decaySeconds / -Math.log2(stayThreshold);
    const modalities = Object.entries(base.modalities).map(([name, modality]) => {
      const own = seen.length > 1 && seen.includes(name) ? weights[seen.indexOf(name)] : 0.5;
      const weight = rounded(geometric(strength, 0.02, 2) * geometric(own, 0.4, 2.5));
      return [name, { ...modality, weight }] as const;
    });
    return {
      ...base,
      modalities: Object.fromEntries(modalities),
      // With weights of 1 this is the product rule. Smaller ones discount correlated readings.
      fusion: { rule: "geometric", normalize: false },
      initialTrust: threshold(initialLogOdds),
      cruise: { halfLifeSeconds: rounded(halfLifeSeconds), stayThreshold, onSilence: "verify" },
      verify: {
        halfLifeSeconds: rounded(geometric(verifyLife, baseSeconds, 100 * baseSeconds)),
        recoverThreshold: threshold(stayLogOdds + linear(recover, 0, 4)),
        alertThreshold: threshold(stayLogOdds - geometric(alert, 0.2, 8)),
        maxRounds: Math.round(geometric(rounds, 1, 12)),
        decide: early < 0.5 ? "window-end" : "early",
      },
      window: {
        baseSeconds,
        minSeconds: rounded(baseSeconds * linear(shortest, 0.2, 0.8)),
        penaltySeconds: rounded(baseSeconds * linear(penalty, 0.05, 0.4)),
        penaltyDecayPerSecond: base.window?.penaltyDecayPerSecond,
      },
    };
  };

  return {
    dimensions: SHARED_DIMENSIONS + seen.length,
    policyAt,
    prepare: (sessions) => (point) =>
      createEngine(policyAt(point), { capacity: 1 }).scoreBatch(sessions),
  };
}
