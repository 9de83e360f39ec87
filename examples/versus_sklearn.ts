/**
 * Runs `train` on a table, and scikit-learn on the same split of it, for several seeds.
 *
 * @module
 */
import * as cli from "../cli/support/mod.ts";
import { inputsFromTable } from "../lib/training/inputs.ts";
import { projectPath } from "../lib/data/files.ts";
import { randomFrom } from "../lib/math/random.ts";

const USERS = 5;
/** scikit-learn pools the rows of the users and the benchmark. */
const SKLEARN = `
import json, sys
from sklearn import linear_model as linear, neural_network as neural
job = json.load(sys.stdin)
mlp = dict(hidden_layer_sizes=16, activation="tanh", max_iter=2000, random_state=0)
if job["network"]:
    model = (neural.MLPRegressor if job["regression"] else neural.MLPClassifier)(**mlp)
else:
    model = linear.LinearRegression() if job["regression"] else linear.LogisticRegression(max_iter=2000)
print(model.fit(job["rows"], job["labels"]).score(job["test"]["rows"], job["test"]["labels"]))
`;

async function outputOf(program: string, args: string[], input = ""): Promise<string> {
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

await cli.runCommand({
  name: "versus-sklearn",
  summary: "Compares the held-out accuracy or R² of `train` with scikit-learn's on the same split.",
  usage: ["--data FILE [OPTIONS]"],
  options: {
    data: cli.required(cli.text("FILE", "a table whose last column is the label")),
    network: cli.flag("compare networks of 16 tanh units, instead of the default learner"),
    seeds: cli.withDefault(cli.integer("how many splits", { min: 1 }), 5),
    python: cli.withDefault(cli.text("PROGRAM", "a Python with scikit-learn"), "python3"),
  },
}, async ({ data, network, seeds, python }) => {
  const sums = [0, 0];
  const show = (title: string, [ours, theirs]: number[]): void =>
    cli.print(`${title}: train ${ours.toFixed(4)}, scikit-learn ${theirs.toFixed(4)}`);
  for (let seed = 1; seed <= seeds; seed++) {
    const random = randomFrom(seed).fork("split");
    const { server, users } = await inputsFromTable(
      data,
      { users: USERS },
      { task: "inferred" },
      random,
    );
    const parts = [server.benchmark, ...users.map(({ data }) => data)];
    const theirs = await outputOf(
      python,
      ["-c", SKLEARN],
      JSON.stringify({
        network,
        regression: server.schema.target?.task === "regression",
        rows: parts.flatMap(({ rows }) => rows),
        labels: parts.flatMap(({ labels }) => labels),
        test: server.scoring.data,
      }),
    );
    const report = await outputOf(Deno.execPath(), [
      ...[
        "task",
        "--config",
        projectPath("deno.json"),
        "train",
        "--data",
        await Deno.realPath(data),
      ],
      ...["--users", `${USERS}`, "--seed", `${seed}`, ...network ? ["--learner", "network"] : []],
    ]);
    const ours = [...report.matchAll(/^Round \d+: \S+ (-?[\d.]+)/gm)].at(-1)![1];
    const scores = [ours, theirs].map(Number);
    scores.forEach((score, i) => sums[i] += score);
    show(`Seed ${seed}`, scores);
  }
  show("Mean", sums.map((sum) => sum / seeds));
});
