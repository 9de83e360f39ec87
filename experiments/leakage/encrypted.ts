import { simulate } from "../../mod.ts";
import type { Random } from "../../lib/math/random.ts";
import type { Context } from "../harness/measurement.ts";
import type { Controlled } from "./design.ts";
import { craftedJob, guessesFrom, rebuilt, rowsIn, type Targets } from "./rebuild.ts";

/** The rows rebuilt from one ordinary round of the hardened protocol, with a crafted first model. */
export async function rebuildEncrypted(
  { benchmark, users, strangers }: Targets,
  { epsilon, units }: { epsilon: number | null; units: number },
  random: Random,
  { seed, workers }: Pick<Context, "seed" | "workers">,
): Promise<Controlled> {
  const { learner, schedule, start } = craftedJob(benchmark, units, rowsIn(users), random);
  const privacy = epsilon === null ? undefined : { epsilon };
  using simulation = await simulate({
    benchmark,
    users: users.map((data, i) => ({ name: `user-${i + 1}`, data, privacy })),
    settings: { protocol: "hardened", measure: "gain", keyBits: 1024, learner, ...schedule },
    model: start,
    seed: `${seed}/leakage`,
    workers,
  });
  const { model, users: reports } = await simulation.round();
  // Finding nothing must not come of a user that was left out.
  if (reports.some(({ weight }) => weight === 0)) throw new Error("a user is not in the sum");
  const guesses = guessesFrom(start, model, benchmark.rows[0].length);
  return { found: rebuilt(guesses, users).length, control: rebuilt(guesses, strangers).length };
}
