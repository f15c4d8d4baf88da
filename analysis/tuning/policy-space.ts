// The policies that the tuner may choose from. Each is valid, and keeps to the limit on silence.

import { createEngine, type Policy } from "../../bindings/index.js";
import { columnsOf, type LabelledLog, sum } from "../log.js";
import { spansOf } from "../metrics.js";
import { geometric, linear, logistic, rounded } from "./scales.js";
import type { Tunable } from "./search.js";

const SHARED_DIMENSIONS = 12;
/** Rounding the settings must not take the silence over its limit. */
const SILENCE_SLACK = 0.99;
/** From login to lock. Any less, and rounding could put the thresholds out of order. */
const MIN_FALL_NATS = 0.2;
/** Just above the least trust that a policy can name. */
const MIN_LOG_ODDS = -20;
/** Without it, the search bends a dozen settings to spare one odd genuine session. */
const ODDITY_COST = 0.2;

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

/** For a setting whose usual value is the end of its range, which a mean of samples never reaches. */
const upperHalf = (unit: number): number => Math.max(2 * unit - 1, 0);

/**
 * The first axis is the lenience: how much adverse evidence locks a new session. The other axes
 * leave that amount alone, so the search can move along them and stay at its budget. The middle of
 * each is a sound choice.
 */
export function policySpace(base: Policy, log: LabelledLog, maxSilentSeconds: number): PolicySpace {
  const seen = columnsOf(log).map(([name]) => name);
  const limitSeconds = maxSilentSeconds * SILENCE_SLACK;
  const gapSeconds = meanGapSeconds(log);

  const weighted = (typicalWeight: number, axes: number[]): Policy["modalities"] => {
    const middle = sum(axes) / axes.length;
    const modalities = Object.entries(base.modalities).map(([name, modality]) => {
      const lead = seen.includes(name) ? axes[seen.indexOf(name)] - middle : 0;
      const weight = rounded(typicalWeight * geometric(0.5 + lead, 0.4, 2.5));
      return [name, { ...modality, weight }] as const;
    });
    return Object.fromEntries(modalities);
  };

  const policyAt = (point: number[]): Policy => {
    const [lenience, strength, initial, stay, recover, silence, verifyLife, ...more] = point;
    const [window, shortest, penalty, rounds, early, ...weights] = more;
    const evidenceNats = geometric(lenience, 1, 300);
    const initialLogOdds = linear(upperHalf(initial), 1.5, 7);
    const fallNats = Math.min(
      Math.max(evidenceNats * geometric(strength, 0.03, 1.5), MIN_FALL_NATS),
      initialLogOdds - MIN_LOG_ODDS,
    );
    const stayLogOdds = initialLogOdds - fallNats * (1 - geometric((1 - stay) ** 2, 0.02, 0.9));
    const stayThreshold = threshold(stayLogOdds);
    const baseSeconds = rounded(
      geometric(window, Math.min(2 * gapSeconds, limitSeconds / 10), limitSeconds / 3),
    );
    const decaySeconds =
      (limitSeconds - 2 * baseSeconds) * geometric(upperHalf(1 - silence), 1, 0.02);
    const halfLifeSeconds = decaySeconds / -Math.log2(stayThreshold);
    return {
      ...base,
      modalities: weighted(fallNats / evidenceNats, weights),
      // With weights of 1 this is the product rule. Smaller ones discount correlated readings.
      fusion: { rule: "geometric", normalize: false },
      initialTrust: threshold(initialLogOdds),
      cruise: { halfLifeSeconds: rounded(halfLifeSeconds), stayThreshold, onSilence: "verify" },
      verify: {
        halfLifeSeconds: rounded(halfLifeSeconds * geometric(verifyLife, 0.25, 4)),
        recoverThreshold: threshold(stayLogOdds + fallNats * linear(recover ** 2, 0, 0.5)),
        alertThreshold: threshold(initialLogOdds - fallNats),
        maxRounds: Math.round(geometric(rounds, 1, 12)),
        decide: early < 0.3 ? "window-end" : "early",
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
    oddity: ([, ...shape]) => ODDITY_COST * sum(shape.map((unit) => (unit - 0.5) ** 2)),
    prepare: (sessions) => (point) =>
      createEngine(policyAt(point), { capacity: 1 }).scoreBatch(sessions),
  };
}
