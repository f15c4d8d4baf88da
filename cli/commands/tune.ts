import { tune as search } from "../../analysis/index.js";
import { beginsGenuine, hasImpostor, spansOf } from "../../analysis/metrics.js";
import { percent, silenceNote, simulationNote } from "../../analysis/report/figures.js";
import { InputError, notice, say } from "../messages.js";
import { withProgress } from "../progress.js";
import { readLabelledLog, type SessionOptions } from "../read/labelled-log.js";
import { readPolicy } from "../read/policy-file.js";
import { expandPatterns } from "../read/sources.js";
import { checkDestinations } from "../write/destination.js";
import { writePolicy } from "../write/policy-file.js";
import { metricsTable } from "../write/text-table.js";

export interface TuneOptions extends SessionOptions {
  policy: string;
  maxFalseLocks: number;
  maxSilentSeconds?: number;
  out?: string;
}

export async function tune(patterns: string[], options: TuneOptions): Promise<void> {
  const { maxFalseLocks, maxSilentSeconds, seed, out } = options;
  const base = await readPolicy(options.policy);
  const files = await expandPatterns(patterns);
  checkDestinations([out, options.rejects], files);
  if (base.fusion?.subsets?.length) notice("the tuned weights replace the policy's subsets.");
  const log = await readLabelledLog(files, base, options);
  if (!spansOf(log).some((span) => beginsGenuine(span) && hasImpostor(span))) {
    notice(
      "no session in this log changes hands, so the policy is not tuned against a takeover. --takeovers splices some.",
    );
  }
  const { policy, inSample, outOfSample, silentSeconds } = withProgress("Tuning", (onProgress) =>
    search(base, log, { maxFalseLocks, maxSilentSeconds, seed, onProgress }),
  );

  const table = metricsTable([
    { name: "Cross-validated", ...outOfSample },
    { name: "On its own data", ...inSample },
  ]);
  const advice = "Expect the cross-validated figures on new sessions. Ranges are 95% intervals.";
  say([...simulationNote(log.simulated), table, "", advice, silenceNote(silentSeconds)].join("\n"));
  const budget = `The budget of ${percent(maxFalseLocks)} false locks`;
  const remedy = "Raise --max-false-locks or --max-silent-seconds, or add better sensors.";
  if (inSample.genuineLocked.value > maxFalseLocks || !inSample.impostorsCaught.count) {
    const why = inSample.impostorsCaught.count ? "" : " while catching anyone";
    throw new InputError(`${budget} cannot be met${why}, so no policy was written. ${remedy}`);
  }
  await writePolicy(out, policy);
  if (outOfSample.genuineLocked.value > maxFalseLocks) {
    const { count, of } = outOfSample.genuineLocked;
    say(
      `warning: ${budget} is not met in cross-validation, which locks ${count} of ${of}. More sessions would help.`,
    );
  }
}
