// The job that every installation must do, and the plaintext result that it must come to.
import { equal, ok } from "node:assert/strict";
import { join } from "node:path";
import { stringify } from "csv-stringify/sync";
import type { RoundSummary } from "../../lib/protocol/report.ts";
import { applyScaling, fitScaling } from "../../lib/data/scaling.ts";
import { dealRows } from "../../lib/data/split.ts";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { type Dataset, zeroModel } from "../../lib/learning/dataset.ts";
import { referenceRound } from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { TOLERANCE } from "../../lib/protocol/check.ts";

const ROUNDS = 2;
const random = seededRandom("installation");
const sizes = { users: 4, benchmarkSamples: 10, testSamples: 0 };
// A few columns will do. The library's user grants no native code, so each costs seconds.
const { rows, labels } = syntheticCredit(50, random);
const raw = dealRows({ rows: rows.map((row) => row.slice(4, 7)), labels }, sizes, random);
const scaled = (data: Dataset): Dataset => applyScaling(data, fitScaling(raw.benchmark)).data;
const benchmark = scaled(raw.benchmark);
const users = raw.users.map(({ name, data }) => ({ name, data: scaled(data) }));

/** The job as the library takes it. */
export const JOB_JSON: string = JSON.stringify({ benchmark, users });

/** Writes the job as tables in `folder`, and gives the arguments of `train` that run it there. */
export async function writeJob(folder: string): Promise<string[]> {
  for (const { name, data } of [{ name: "benchmark", data: raw.benchmark }, ...raw.users]) {
    const columns = [...data.rows[0].map((_, j) => `x${j}`), "label"];
    const lines = data.rows.map((row, i) => [...row, data.labels[i]]);
    await Deno.writeTextFile(join(folder, `${name}.csv`), stringify([columns, ...lines]));
  }
  const files = users.map(({ name }) => `${name}.csv`);
  return ["--benchmark=benchmark.csv", `--rounds=${ROUNDS}`, "--workers=2", "--json", ...files];
}

/** Throws unless the printed entropies, weights and models are those of plaintext arithmetic. */
export function checkRounds(json: string): void {
  const { rounds }: { rounds: RoundSummary[] } = JSON.parse(json);
  equal(rounds.length, ROUNDS, `${rounds.length} rounds ran, not ${ROUNDS}`);
  let model = zeroModel(benchmark);
  for (const [i, round] of rounds.entries()) {
    const plain = referenceRound(model, benchmark, users.map(({ data }) => data), DEFAULT_LEARNING);
    const found = [...round.users.flatMap((user) => [user.entropy, user.weight]), ...round.model];
    const wanted = [...plain.entropies.flatMap((e, u) => [e, plain.weights[u]]), ...plain.model];
    const error = Math.max(...wanted.map((value, j) => Math.abs(value - (found[j] ?? NaN))));
    ok(error <= TOLERANCE, `round ${i + 1} is ${error} from the plaintext reference`);
    model = plain.model;
  }
}
