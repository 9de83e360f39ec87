import type { Dataset } from "../../lib/learning/dataset.ts";
import type { Random } from "../../lib/math/random.ts";
import { privateCount, sharesOf } from "../../lib/privacy/mechanism.ts";
import { type PrivateRound, rowLengthOf } from "../../lib/privacy/plan.ts";

/** The terms of a user who spends `rho` on one run: it draws its count, and divides the rest. */
export function termsOf(
  data: Dataset,
  rho: number,
  { benchmark, rounds }: { readonly benchmark: Dataset; readonly rounds: number },
  random: Random,
): PrivateRound {
  const { count, round } = sharesOf(rho, rounds);
  const samples = privateCount(data.rows.length, count, random);
  return { rho: round, rounds, samples, rowLength: rowLengthOf(benchmark.rows) };
}
