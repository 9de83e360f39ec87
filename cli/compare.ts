import { type Attack, KINDS } from "../experiments/robustness/attacks.ts";
import { ENTROPY_RULES, RULE_NAMES, type RuleName } from "../experiments/robustness/rules.ts";
import { formatLoss } from "../experiments/robustness/select.ts";
import { compareOnSites, type SiteResult } from "../experiments/robustness/sites.ts";
import { nameOf } from "../experiments/robustness/trial.ts";
import { fitSchema, readCodedTable, readMatchingTable } from "../lib/data/table/mod.ts";
import { InputError } from "../lib/errors.ts";
import { seededRandom } from "../lib/math/random.ts";
import { checkBudget, DEFAULT_DELTA } from "../lib/privacy/accountant.ts";
import { MIN_USERS } from "../lib/secagg/rules.ts";
import {
  alignColumns,
  flag,
  integer,
  list,
  notify,
  number,
  print,
  Progress,
  runCommand,
  withDefault,
} from "./support/mod.ts";
import { TABLE_OPTIONS, tableOptions } from "./support/table_options.ts";

/** Krum compares every pair of users. */
const MAX_USERS = 200;
const BAD_SHARE = 0.3;
const SEEDED_NOTICE = "notice: this run is seeded, so it shows what a budget costs and protects " +
  "nothing. The rules that weigh by entropy read exact losses, and are left out";

const COMMAND = {
  name: "compare",
  summary: "Tries every aggregation rule against every kind of bad user, on your sites' tables.",
  usage: ["[OPTIONS] SITE_FILE..."],
  options: {
    parts: withDefault(integer("the users among whom each site is dealt", { min: 1 }), 1),
    bad: integer("the bad users, drawn anew for each repeat (default: 30% of the users)", {
      min: 1,
    }),
    benchmarkRows: withDefault(integer("taken from all sites", { min: 2, max: 100_000 }), 100),
    rounds: withDefault(integer("rounds of training", { min: 1, max: 1000 }), 20),
    repeats: withDefault(integer("draws of the rows", { min: 1, max: 1000 }), 20),
    rules: list("RULES", `of ${RULE_NAMES.join(", ")} (default: all)`),
    epsilon: number("give every user this privacy budget, to see what it costs"),
    delta: number(`the budget's δ (default: ${DEFAULT_DELTA})`),
    seed: withDefault(integer("the seed of all randomness"), 1),
    json: flag("print a JSON list instead of a table"),
    ...TABLE_OPTIONS,
  },
  maxPositionals: Infinity,
  notes: "It runs in plaintext, on this machine. A third of each site is kept for testing.\n" +
    "The first file stands for the benchmark where an option speaks of one.\n" +
    "The noise of --epsilon comes from the seed, so it protects nothing.",
};

/** The rules that were asked for and can run, in their usual order. */
function rulesOf(asked: readonly string[], noisy: boolean): RuleName[] {
  const open = RULE_NAMES.filter((rule) => !noisy || !ENTROPY_RULES.includes(rule));
  const stranger = asked.find((name) => !open.some((rule) => rule === name));
  if (stranger === undefined) {
    return open.filter((rule) => asked.length === 0 || asked.includes(rule));
  }
  throw new InputError(
    `--rules takes ${open.join(", ")}${noisy ? " under --epsilon" : ""}, not ${
      JSON.stringify(stranger)
    }`,
  );
}

function tableOf(results: readonly SiteResult[], attacks: readonly Attack[]): string[] {
  const rows = [...Map.groupBy(results, ({ rule }) => rule)].map(([rule, own]) => [
    nameOf(rule),
    ...attacks.flatMap((attack) => {
      const { accuracy, loss, excess } = own.find((one) => one.attack === attack)!;
      const cell = formatLoss(rule === "good-users" ? loss : excess);
      return attack === "none" ? [accuracy.toFixed(3), cell] : [cell];
    }),
  ]);
  const header = ["", ...attacks.flatMap((one) => one === "none" ? ["accuracy", one] : [one])];
  return alignColumns([header, ...rows], "l".padEnd(header.length, "r"));
}

function tablesOf(results: readonly SiteResult[]): string[] {
  const { plain, ...adapting } = KINDS;
  return [
    "The accuracy is with no bad users. Then, under each attack: the test loss of FedAvg over the",
    "good users alone, and below it how much higher each rule's is.\n",
    ...tableOf(results, plain),
    "\nThese attacks are aimed at gain or at FLTrust, so they flatter the other rules.\n",
    ...tableOf(results, Object.values(adapting).flat()),
  ];
}

export function main(): Promise<never> {
  return runCommand(COMMAND, async (values, paths) => {
    const users = paths.length * values.parts;
    if (users < MIN_USERS || users > MAX_USERS) {
      throw new InputError(
        `comparing needs ${MIN_USERS} to ${MAX_USERS} users, not ${users}; ` +
          "give one file for each site, and deal each to several users with --parts",
      );
    }
    const { bad = Math.round(BAD_SHARE * users), repeats } = values;
    if (bad >= users) throw new InputError(`--bad must leave one of the ${users} users good`);
    const repeated = paths.find((path, i) => paths.indexOf(path) < i);
    if (repeated !== undefined) throw new InputError(`${repeated} is given for two sites`);
    const { epsilon, delta } = values;
    if (epsilon === undefined && delta !== undefined) {
      throw new InputError("--delta needs --epsilon");
    }
    const privacy = epsilon === undefined ? undefined : checkBudget({ epsilon, delta });
    const rules = rulesOf(values.rules, privacy !== undefined);
    if (privacy) notify(SEEDED_NOTICE);
    const options = tableOptions(values);
    const { schema, data } = fitSchema(await readCodedTable(paths[0], options), options);
    const sites = [{ name: paths[0], data }];
    for (const name of paths.slice(1)) {
      sites.push({ name, data: await readMatchingTable(name, schema, options) });
    }
    const progress = new Progress();
    const results = compareOnSites(
      sites,
      { ...values, bad, privacy, rules },
      seededRandom(values.seed),
      (repeat) => progress.update(`repeat ${repeat}`, (repeat - 1) / repeats),
    );
    if (values.json) return print(JSON.stringify(results.map((one) => ({ ...one, privacy }))));
    print(`${users} users, ${bad} of them bad; means over ${repeats} repeats.`);
    if (privacy) {
      print(
        `Users have ε = ${privacy.epsilon}, δ = ${privacy.delta}; the first two rows add no noise.`,
      );
    }
    print(tablesOf(results).join("\n"));
  });
}

if (import.meta.main) await main();
