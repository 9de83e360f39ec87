import { type Job, measureInSubprocess, type Measurement } from "../experiments/bench/scale/job.ts";
import { PARTS } from "../experiments/bench/scale/parts.ts";
import { checkSameResult, type Pair, scaleSection } from "../experiments/bench/scale/present.ts";
import { describeMachine, thisMachine } from "../experiments/harness/machine.ts";
import { checkKeyBits } from "../lib/crypto/secret_key.ts";
import { InputError } from "../lib/errors.ts";
import { MAX_USERS, MIN_USERS } from "../lib/secagg/rules.ts";
import { defaultWorkers } from "../lib/federation/pool.ts";
import { describeBackend } from "../lib/math/backends/choice.ts";
import { printSection, selectNamed } from "./support/sections.ts";
import {
  flag,
  formatDuration,
  integer,
  list,
  notify,
  print,
  Progress,
  runCommand,
  withDefault,
} from "./support/mod.ts";

const USERS = { min: MIN_USERS, max: MAX_USERS };
/** Every user's data is held at once, before any run could refuse it. */
const MAX_TOTAL_SAMPLES = 1_000_000;

function checkJob({ users, samples }: Job): void {
  if (users > MAX_USERS || users * samples > MAX_TOTAL_SAMPLES) {
    throw new InputError(
      `${users} users with ${samples} samples each is past the limit of ${MAX_USERS} users and ` +
        `${MAX_TOTAL_SAMPLES} samples in all: lower --factor or the sizes`,
    );
  }
}

async function measureWithProgress(job: Job, place: string): Promise<Measurement> {
  const [progress, start] = [new Progress(), performance.now()];
  const activity = `run ${place}: ${job.protocol}, ${job.users} users, ${job.samples} samples`;
  const timer = setInterval(
    () => progress.update(`${activity}, ${formatDuration(performance.now() - start)} so far`),
    1000,
  );
  return await measureInSubprocess(job).finally(() => clearInterval(timer));
}

export function main(): Promise<never> {
  return runCommand({
    name: "scale",
    summary: "Shows how time and memory change with workers, samples and users.",
    usage: ["[--only PART,…] [--samples N] [--users N] [--factor N] [--json]"],
    options: {
      only: list("PART,…", `some of ${PARTS.map(({ name }) => name).join(", ")}`),
      samples: withDefault(integer("samples a user, and in the benchmark", { min: 1 }), 500),
      users: withDefault(integer("users in the part `users`", USERS), 100),
      fewUsers: withDefault(integer("users in the parts `workers` and `samples`", USERS), 12),
      factor: withDefault(integer("how many times samples and users grow", { min: 2 }), 10),
      workers: withDefault(
        integer("workers in the parts `samples` and `users`", { min: 1, max: 1024 }),
        defaultWorkers(),
      ),
      keyBits: withDefault(integer("the size of each Paillier key"), 1024),
      json: flag("print one object a run, with the cost of every step"),
    },
    notes: "Each run is Setup and one round on synthetic data, in a process of its own. Seconds\n" +
      "are wall time. The error is the largest distance from the plaintext reference; above\n" +
      "1e-6, the command fails. The part `users` grows quadratically.",
  }, async ({ only, json, ...sizes }) => {
    const parts = selectNamed(PARTS, only);
    const jobs = parts.flatMap((part) => part.pairs(sizes).flat());
    checkKeyBits(sizes.keyBits);
    jobs.forEach(checkJob);
    // This also builds the kernel, which the runs' own processes may not.
    notify(describeBackend());
    if (!json) print(describeMachine(thisMachine()));

    const runs: (Measurement & { part: string })[] = [];
    for (const part of parts) {
      const run = async (job: Job): Promise<Measurement> => {
        const measurement = await measureWithProgress(job, `${runs.length + 1} of ${jobs.length}`);
        runs.push({ part: part.name, ...measurement });
        return measurement;
      };
      const pairs: Pair[] = [];
      for (const [before, after] of part.pairs(sizes)) {
        pairs.push([await run(before), await run(after)]);
      }
      if (part.varies === "workers") pairs.forEach(checkSameResult);
      if (!json) printSection(scaleSection(part, pairs));
    }
    if (json) print(JSON.stringify(runs, null, 2));
  });
}

if (import.meta.main) await main();
