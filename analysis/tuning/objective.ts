// What the search is after: the most impostors, the soonest, within a budget of false locks.

import { refuse } from "../../bindings/arguments.js";
import { quantile } from "../intervals.js";
import type { LabelledLog } from "../log.js";
import { beginsGenuine, hasImpostor, spansOf } from "../metrics.js";

/** A catch is worth 1 if it is instant, and this much less if it takes for ever. */
const DELAY_COST = 0.05;
/** Even within the budget a false lock has a price, so none is spent on a trifle of speed. */
const FALSE_LOCK_COST = 0.5;
/** The price of being over the budget, in caught impostors for each false lock. */
const EXCESS_COST = 10;
/** Without it, the search could keep genuine users verifying all the time. */
const VERIFYING_COST = 0.1;
/** Standard errors by which the search stays under the budget, since new sessions will be worse. */
const MARGIN = 0.5;
const MIN_SESSIONS = 10;
const VERIFY = 1;

export interface Locks {
  lockedAt: Float64Array;
  state?: Uint8Array;
}

export interface Goal {
  falseLocks: number;
  /** The usual length of an impostor's stay. */
  horizonMs: number;
}

export function goalFor(log: LabelledLog, maxFalseLocks: number, margin = MARGIN): Goal {
  const spans = spansOf(log);
  const genuine = spans.filter(beginsGenuine).length;
  const staysMs = spans.filter(hasImpostor).map(({ takeoverMs, endMs }) => endMs - takeoverMs);
  if (Math.min(genuine, staysMs.length) < MIN_SESSIONS) {
    refuse(
      `Tuning needs at least ${MIN_SESSIONS} genuine sessions and ${MIN_SESSIONS} with an ` +
        `impostor; the log has ${genuine} and ${staysMs.length}.`,
    );
  }
  const standardError = Math.sqrt((maxFalseLocks * (1 - maxFalseLocks)) / genuine);
  return {
    falseLocks: Math.max(maxFalseLocks - margin * standardError, 0),
    horizonMs: quantile(staysMs, 0.5).value || 1,
  };
}

/** Higher is better. */
export function judgeFor(log: LabelledLog, goal: Goal): (locks: Locks) => number {
  const spans = spansOf(log);
  const genuine = spans.filter(beginsGenuine).length || 1;
  const impostors = spans.filter(hasImpostor).length || 1;
  return ({ lockedAt, state }) => {
    let [worth, falseLocks, verifying] = [0, 0, 0];
    spans.forEach(({ takeoverMs }, session) => {
      const delayMs = lockedAt[session] - takeoverMs;
      if (delayMs < 0) falseLocks++;
      if (delayMs >= 0) worth += 1 - (DELAY_COST * delayMs) / (delayMs + goal.horizonMs / 2);
      // A batch shows only the last moment, which samples the share of time spent verifying.
      if (takeoverMs === Infinity && state?.[session] === VERIFY) verifying++;
    });
    const excess = Math.max(falseLocks / genuine - goal.falseLocks, 0);
    const nuisance = (FALSE_LOCK_COST * falseLocks + VERIFYING_COST * verifying) / genuine;
    return worth / impostors - nuisance - EXCESS_COST * excess;
  };
}
