import { createEngine, type Engine, type Policy } from "../bindings/index.js";
import { checkKeys, checkRange, refuse } from "../bindings/arguments.js";
import { fitBaseline, fuseFor, runBaseline } from "./baselines/fit.js";
import { BASELINES, type Settings } from "./baselines/methods.js";
import { checkLabels, evidenceAt, hasReading, type LabelledLog, sessionsOf } from "./log.js";
import { lockShares, type Metrics, metricsOf, type Outcome } from "./metrics.js";
import { seeded } from "./random.js";
import { replay, silentSeconds } from "./replay.js";
import { type Goal, goalFor } from "./tuning/objective.js";
import { GENERATIONS } from "./tuning/search.js";

export interface EvaluateOptions {
  /** Other sessions, to tune the baselines on. Without them they keep their usual settings. */
  fit?: LabelledLog;
  /** The baselines' budget. By default, the share of `fit` that the policy itself locks falsely. */
  maxFalseLocks?: number;
  seed?: number;
  /** Called with the share of the baselines' tuning that is done. */
  onProgress?: (done: number) => void;
}

export interface MethodResult extends Metrics {
  name: string;
  /** A baseline's settings. */
  settings?: Settings;
}

export interface Evaluation {
  sessions: number;
  /** How the log was simulated; empty if it was not. */
  simulated: readonly string[];
  /** The false-lock budget that the baselines were tuned to; null if they were not. */
  baselineBudget: number | null;
  /** The longest that a session stays unlocked without any evidence. */
  silentSeconds: number;
  /** VIGIL first, then the baselines. */
  methods: MethodResult[];
}

function baselineGoal(engine: Engine, fit: LabelledLog, budget?: number): [Goal, number] {
  const { lockedAt } = engine.scoreBatch(fit);
  checkLabels(fit);
  if (budget !== undefined) {
    checkRange("maxFalseLocks", budget, 0, 1);
    return [goalFor(fit, budget), budget];
  }
  // What the policy reached has had its safety margin already.
  const { falselyLocked } = lockShares(fit, lockedAt);
  return [goalFor(fit, falselyLocked, 0), falselyLocked];
}

/**
 * Measures a policy on labelled sessions, beside SSPRA, CUSUM and a plain threshold.
 *
 * @example
 * const [vigil, ...baselines] = evaluate(policy, testLog, { fit: fitLog }).methods;
 */
export function evaluate(
  policy: Policy,
  log: LabelledLog,
  options: EvaluateOptions = {},
): Evaluation {
  checkKeys(options, ["fit", "maxFalseLocks", "seed", "onProgress"]);
  const { fit, maxFalseLocks, seed = 1, onProgress } = options;
  if (!fit && maxFalseLocks !== undefined)
    refuse("A budget for the baselines needs a fit log to tune them on.");
  const engine = createEngine(policy, { capacity: 1 });
  engine.scoreBatch(log);
  checkLabels(log);

  const metrics = (outcomes: Outcome[]): Metrics =>
    metricsOf(log, outcomes, (row) => hasReading(policy, evidenceAt(log, row)));

  const [goal, baselineBudget] = fit ? baselineGoal(engine, fit, maxFalseLocks) : [undefined, null];
  let generations = 0;
  const onGeneration = (): void => onProgress?.(++generations / (GENERATIONS * BASELINES.length));
  const baselines = BASELINES.map((baseline) => {
    const settings =
      fit && goal
        ? fitBaseline(baseline, fuseFor(baseline, policy, fit), goal, seeded(seed), onGeneration)
        : { ...baseline.defaults };
    const outcomes = runBaseline(baseline, settings, fuseFor(baseline, policy, log));
    return { name: baseline.name, settings, ...metrics(outcomes) };
  });
  const vigil = metrics(sessionsOf(log).map((session) => replay(engine, log, session)));
  return {
    sessions: log.offsets.length - 1,
    simulated: log.simulated ?? [],
    baselineBudget,
    silentSeconds: silentSeconds(policy),
    methods: [{ name: "VIGIL", ...vigil }, ...baselines],
  };
}
