/**
 * What a budget costs on one table: the default job of `train`, in plaintext, over several splits.
 *
 * @module
 */
import * as cli from "../cli/support/mod.ts";
import { federate, rhoAt, type User, usualJob } from "../experiments/leakage/federation.ts";
import { EPSILONS } from "../experiments/leakage/design.ts";
import { TASKS } from "../lib/data/table/targets.ts";
import { evaluateClasses, evaluateRegression } from "../lib/learning/assessment.ts";
import { builtInLearner } from "../lib/learning/built_in.ts";
import { seededRandom } from "../lib/math/random.ts";
import type { PrivateLearner } from "../lib/privacy/plan.ts";
import { mean } from "../lib/report/statistics.ts";
import { inputsFromTable } from "../lib/training/inputs.ts";
import { withLearner } from "../lib/training/learner.ts";

await cli.runCommand({
  name: "cost-of-privacy",
  summary: "Gives the test loss, or a regression's RMSE in deviations, at several budgets.",
  usage: ["--data FILE [OPTIONS]"],
  options: {
    data: cli.required(cli.text("FILE", "a table whose last column is the label")),
    task: cli.choice(TASKS, "what the label is (default: inferred from its values)"),
    hidden: cli.integer("train a network of so many hidden units", { min: 1 }),
    users: cli.withDefault(cli.integer("among whom the rows are dealt", { min: 3 }), 5),
    benchmarkRows: cli.integer("the server's rows (default: as for train)", { min: 2 }),
    testRows: cli.integer("the rows held out (default: a fifth)", { min: 1 }),
    seeds: cli.withDefault(cli.integer("how many splits", { min: 1 }), 5),
  },
}, async ({ data, task, hidden, seeds, ...sharing }) => {
  const splits: number[][] = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const random = seededRandom(seed);
    const inputs = await inputsFromTable(data, sharing, { task: task ?? "inferred" }, random);
    const { benchmark, schema, scoring } = withLearner(inputs.server, { task, hidden });
    const job = usualJob(benchmark!, schema.learner as PrivateLearner | undefined);
    const learner = builtInLearner(job.learner);
    const scoreOf = (users: readonly User[]): number => {
      const { model } = federate(job, users, random).at(-1)!;
      return learner.classes
        ? evaluateClasses(learner, model, scoring!.data).loss
        : evaluateRegression(learner, model, scoring!.data).rmse;
    };
    const together = [...EPSILONS, null].map((epsilon) =>
      scoreOf(inputs.users.map(({ data }) => ({ data, rho: rhoAt(epsilon) })))
    );
    splits.push([...together, scoreOf([{ data: job.benchmark }])]);
  }
  const names = [...EPSILONS.map((epsilon) => `ε = ${epsilon}`), "no privacy", "benchmark alone"];
  const means = names.map((_, j) => mean(splits.map((scores) => scores[j])).toFixed(3));
  cli.print(cli.alignColumns([names, means], "rrrrr").join("\n"));
});
