/**
 * Runs `train` on a table, and scikit-learn on the same split of it, for several seeds.
 *
 * @module
 */
import { stringify } from "csv-stringify/sync";
import * as cli from "../cli/support/mod.ts";
import {
  dealRows,
  readMatchingTable,
  type Schema,
  seededRandom,
  type TableSource,
} from "../data.ts";
import { readFileWithin } from "../lib/data/files.ts";
import { parseGrid } from "../lib/data/table/grid.ts";
import { LIMITS } from "../lib/data/table/limits.ts";
import type { Cell } from "../lib/data/table/types.ts";
import { learnerOf } from "../lib/learning/built_in.ts";
import { defaultRun } from "../lib/learning/default_round.ts";
import { mean } from "../lib/learning/vectors.ts";
import { inputsFromFiles } from "../lib/training/inputs.ts";
import { startOf, withLearner } from "../lib/training/learner.ts";
import { featurePenaltiesOf } from "../lib/training/plan.ts";
import { scoresOf } from "../lib/training/scores.ts";
import { InputError } from "../mod.ts";
import { DEFAULTS, type Scores, train, type TrainOptions } from "../training.ts";

const USERS = 5;

/** scikit-learn pools the users' and the benchmark's rows, and scales and encodes them itself. */
const SKLEARN = `
import json, sys
import numpy as np
from sklearn import compose, linear_model as linear, metrics, neural_network as neural
from sklearn import pipeline, preprocessing as prepare
job = json.load(sys.stdin)
mlp = dict(hidden_layer_sizes=16, activation="tanh", max_iter=2000, random_state=0)
if job["score"] == "r2":
    model = neural.MLPRegressor(**mlp) if job["network"] else linear.Ridge()
    model = compose.TransformedTargetRegressor(model, transformer=prepare.StandardScaler())
else:
    model = neural.MLPClassifier(**mlp) if job["network"] else linear.LogisticRegression(max_iter=2000)
texts = [j for j, cell in enumerate(job["pooled"]["rows"][0]) if isinstance(cell, str)]
columns = compose.make_column_transformer(
    (prepare.OneHotEncoder(handle_unknown="ignore"), texts), remainder=prepare.StandardScaler())
pooled, test = ((np.array(job[part]["rows"], object), job[part]["labels"]) for part in ("pooled", "test"))
score = metrics.get_scorer("roc_auc" if job["score"] == "auc" else job["score"])
print(score(pipeline.make_pipeline(columns, model).fit(*pooled), *test))
`;

const OPTIONS = {
  data: cli.required(cli.text("FILE", "a table whose last column is the label")),
  network: cli.flag("compare networks of 16 tanh units, instead of the default learner"),
  auc: cli.flag("of two classes, compare the AUC instead of the accuracy"),
  missing: cli.choice(["mean"], "fill a missing number with the benchmark's mean"),
  negative: cli.text("VALUE", "the label that counts as 0; all others are 1"),
  plain: cli.flag("run the same rounds without encryption, which is far quicker"),
  seeds: cli.withDefault(cli.integer("how many splits", { min: 1 }), 5),
  python: cli.withDefault(cli.text("PROGRAM", "a Python with scikit-learn"), "python3"),
};
type Flags = cli.Values<typeof OPTIONS>;

/** A table's cells as they are written, below the names of its columns. */
interface Cells {
  readonly names: string[];
  readonly rows: Cell[][];
}

async function outputOf(program: string, args: string[], input: string): Promise<string> {
  const child = new Deno.Command(program, {
    args,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  // A program that ends without reading has failed, and says why below.
  const feeding = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const [{ success, stdout, stderr }] = await Promise.all([child.output(), feeding]);
  if (success) return new TextDecoder().decode(stdout);
  throw new Error(`${program} failed: ${new TextDecoder().decode(stderr).slice(-500)}`);
}

async function readCells(path: string): Promise<Cells> {
  const bytes = await readFileWithin(path, LIMITS.bytes);
  const grid = await parseGrid(bytes, path, { names: [], categories: [] }, {});
  grid.problems.check();
  const columns = grid.columns.map((column) => grid.cells(column));
  return {
    names: grid.columns.map(({ name }) => name),
    rows: grid.rowNumbers.map((_, i) => columns.map((cells) => cells[i])),
  };
}

/** Deals one table as `train --data` does. Of several, each is dealt so, to one user. */
function deal(tables: readonly Cells[], seed: number): Record<string, Cell[][]> {
  const random = seededRandom(seed).fork("split");
  const splits = tables.map(({ rows }) => {
    const fifth = Math.ceil(rows.length / 5);
    // Each row's number is dealt in place of its label.
    const { benchmark, test, users } = dealRows({
      rows: rows.map(() => []),
      labels: [...rows.keys()],
    }, {
      users: tables.length === 1 ? USERS : 1,
      benchmarkSamples: Math.min(fifth, DEFAULTS.train.benchmarkRows),
      testSamples: fifth,
    }, random);
    return [test, benchmark, ...users.map(({ data }) => data)]
      .map(({ labels }) => labels.map((i) => rows[i]));
  });
  const users = splits.flatMap((parts) => parts.slice(2));
  return {
    test: splits.flatMap(([test]) => test),
    benchmark: splits.flatMap(([, benchmark]) => benchmark),
    ...Object.fromEntries(users.map((rows, i) => [`user-${i + 1}`, rows])),
  };
}

function fileOf(name: string, { names, rows }: Cells): TableSource {
  const csv = stringify([names, ...rows], { delimiter: ";" });
  return { name: `${name}.csv`, bytes: new TextEncoder().encode(csv) };
}

/** The columns that `train` used: numbers and labels as it read them, and categories as text. */
async function forSklearn(cells: Cells, schema: Schema, { missing }: Flags): Promise<object> {
  const { rows, labels } = await readMatchingTable(fileOf("dealt", cells), schema, { missing });
  if (rows.length !== cells.rows.length) throw new InputError("every row needs a label");
  const columns: Schema["columns"] = schema.columns ?? schema.features.map((name) => ({ name }));
  const readers = columns.map(({ name, categories }) => {
    const j = (categories ? cells.names : schema.features).indexOf(name);
    return (i: number): Cell => categories ? String(cells.rows[i][j]) : rows[i][j];
  });
  return { rows: rows.map((_, i) => readers.map((read) => read(i))), labels };
}

type Job = TrainOptions & { benchmark: TableSource; users: TableSource[] };
type Outcome = { schema: Schema; metrics?: Scores | null; rounds: number };

async function encrypted(job: Job): Promise<Outcome> {
  const { rounds, ...schema } = await train(job);
  return { schema, metrics: rounds.at(-1)!.metrics, rounds: rounds.length };
}

async function inTheClear(job: Job): Promise<Outcome> {
  const { server, users } = await inputsFromFiles(
    job.users,
    job,
    (await startOf(job, () => {})).reading,
  );
  const { schema } = withLearner(server, job);
  const models = defaultRun(server.benchmark, users.map(({ data }) => data), {
    learner: schema.learner,
    featurePenalties: featurePenaltiesOf(schema),
  });
  const scores = scoresOf(models.at(-1)!, server.scoring.data, schema, learnerOf(schema));
  return { schema, metrics: scores?.metrics, rounds: models.length };
}

/** The held-out score of `train`, scikit-learn's, and the number of rounds. */
async function scoreBoth(
  tables: readonly Cells[],
  seed: number,
  flags: Flags,
): Promise<number[]> {
  const { network, missing, negative } = flags;
  const [{ names }, parts] = [tables[0], deal(tables, seed)];
  const [test, benchmark, ...users] = Object.entries(parts).map(([name, rows]) =>
    fileOf(name, { names, rows })
  );
  const learner = network ? "network" : undefined;
  const run = flags.plain ? inTheClear : encrypted;
  const { schema, metrics, rounds } = await run({
    benchmark,
    test,
    users,
    learner,
    missing,
    negative,
    seed,
  });
  const score = flags.auc ? "auc" : schema.target?.task === "regression" ? "r2" : "accuracy";
  const ours = metrics?.[score];
  if (typeof ours !== "number") {
    throw new InputError(`\`train\` gives no ${score} for this table and learner`);
  }
  const { test: heldOut, ...others } = parts;
  const job = {
    network,
    score,
    pooled: await forSklearn({ names, rows: Object.values(others).flat() }, schema, flags),
    test: await forSklearn({ names, rows: heldOut }, schema, flags),
  };
  return [ours, Number(await outputOf(flags.python, ["-c", SKLEARN], JSON.stringify(job))), rounds];
}

await cli.runCommand({
  name: "versus-sklearn",
  summary: "Compares the held-out score of `train` with scikit-learn's on the same split.",
  usage: ["--data FILE [OPTIONS] [FILE...]"],
  options: OPTIONS,
  maxPositionals: Infinity,
  notes: "Five users share one table. Several tables, with the same columns, are one user each.",
}, async (flags, others) => {
  const tables = await Array.fromAsync([flags.data, ...others], readCells);
  const unlike = others.find((_, i) => `${tables[i + 1].names}` !== `${tables[0].names}`);
  if (unlike) throw new InputError(`${unlike} must have the columns of ${flags.data}, in order`);
  const show = (title: string, [ours, theirs, rounds]: number[]): void =>
    cli.print(
      `${title}: train ${ours.toFixed(4)} in ${Math.round(rounds)} rounds, scikit-learn ${
        theirs.toFixed(4)
      }`,
    );
  const pairs: number[][] = [];
  for (let seed = 1; seed <= flags.seeds; seed++) {
    pairs.push(await scoreBoth(tables, seed, flags));
    show(`Seed ${seed}`, pairs.at(-1)!);
  }
  show("Mean", [0, 1, 2].map((side) => mean(pairs.map((pair) => pair[side]))));
  const shortfall = Math.max(0, ...pairs.map(([ours, theirs]) => theirs - ours));
  cli.print(`Furthest behind on one split: ${shortfall.toFixed(4)}`);
});
