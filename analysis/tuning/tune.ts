import { createEngine, type Policy } from "../../bindings/index.js";
import { checkKeys, checkRange } from "../../bindings/arguments.js";
import {
  checkLabels,
  evidenceAt,
  hasReading,
  type LabelledLog,
  onlySessions,
  sessionsOf,
} from "../log.js";
import {
  beginsGenuine,
  hasImpostor,
  type Metrics,
  metricsOf,
  type Outcome,
  spansOf,
} from "../metrics.js";
import { type Random, seeded, shuffled } from "../random.js";
import { replay, silentSeconds } from "../replay.js";
import { goalFor } from "./objective.js";
import { policySpace } from "./policy-space.js";
import { GENERATIONS, search } from "./search.js";

const FOLDS = 5;
const DEFAULT_SILENT_SECONDS = 3600;

export interface TuneOptions {
  /** The share of genuine sessions that may be locked, such as 0.05. */
  maxFalseLocks: number;
  /** How long a session may stay unlocked without any evidence; an hour by default. */
  maxSilentSeconds?: number;
  seed?: number;
  /** Called with the share of the work that is done. */
  onProgress?: (done: number) => void;
}

export interface Tuned {
  policy: Policy;
  /** On the sessions that it was tuned on, so too good to be true. */
  inSample: Metrics;
  /** Each session under a policy tuned without it: what to expect of new ones. */
  outOfSample: Metrics;
  /** The longest that a session stays unlocked without any evidence. */
  silentSeconds: number;
}

/** Deals the sessions out so that each fold gets its share of each kind. */
function foldsOf(log: LabelledLog, random: Random): number[][] {
  const kinds = spansOf(log).map(
    (span) => Number(beginsGenuine(span)) + 2 * Number(hasImpostor(span)),
  );
  const order = shuffled(sessionsOf(log), random).sort((a, b) => kinds[a] - kinds[b]);
  return Array.from({ length: FOLDS }, (_, fold) => order.filter((__, n) => n % FOLDS === fold));
}

/**
 * Finds the weights, thresholds and timings that catch the most impostors soonest, and keeps the
 * policy's calibrations. Check the result against your budget: it may not be possible to meet.
 *
 * @example
 * const { policy, outOfSample } = tune(calibrated, log, { maxFalseLocks: 0.05 });
 */
export function tune(base: Policy, log: LabelledLog, options: TuneOptions): Tuned {
  checkKeys(options, ["maxFalseLocks", "maxSilentSeconds", "seed", "onProgress"]);
  const {
    maxFalseLocks,
    maxSilentSeconds = DEFAULT_SILENT_SECONDS,
    seed = 1,
    onProgress,
  } = options;
  checkRange("maxFalseLocks", maxFalseLocks, 0, 1);
  checkRange("maxSilentSeconds", maxSilentSeconds, 1, 1e9);
  // Scoring the log once checks it, and the policy.
  createEngine(base, { capacity: 1 }).scoreBatch(log);
  checkLabels(log);
  const goal = goalFor(log, maxFalseLocks);
  const space = policySpace(base, log, maxSilentSeconds);
  const random = seeded(seed);
  let generations = 0;
  const onGeneration = (): void => onProgress?.(++generations / (GENERATIONS * (FOLDS + 1)));
  const fit = (sessions: LabelledLog): Policy =>
    space.policyAt(search(space, sessions, goal, random, onGeneration));

  const policy = fit(log);
  const heldOut: Outcome[] = [];
  const folds = foldsOf(log, random);
  for (const fold of folds) {
    const others = folds.filter((other) => other !== fold).flat();
    const engine = createEngine(fit(onlySessions(log, others)), { capacity: 1 });
    for (const session of fold) heldOut[session] = replay(engine, log, session);
  }

  const engine = createEngine(policy, { capacity: 1 });

  const metrics = (outcomes: Outcome[]): Metrics =>
    metricsOf(log, outcomes, (row) => hasReading(base, evidenceAt(log, row)));
  return {
    policy: engine.policy,
    inSample: metrics(sessionsOf(log).map((session) => replay(engine, log, session))),
    outOfSample: metrics(heldOut),
    silentSeconds: silentSeconds(policy),
  };
}
