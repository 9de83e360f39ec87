import { join, type JoinEnding } from "../network.ts";
import { CHOICES, DEFAULTS, RANGES } from "../training.ts";
import * as network from "./network/options.ts";
import * as cli from "./support/mod.ts";
import { USER_TABLE_OPTIONS } from "./support/table_options.ts";
import { BUDGET_OPTIONS, commandOptions, TRAINER_OPTIONS } from "./support/training_options.ts";
import { percent, printJson, siteLines } from "./support/training_output.ts";

const minimum = (help: string, fallback: number): cli.Option<number> =>
  cli.withDefault(cli.integer(help, { min: 1 }), fallback);

const OPTIONS = {
  ...network.PARTY_OPTIONS,
  data: cli.required(cli.text("FILE", "this user's samples, which leave only encrypted")),
  out: cli.text("FILE", "save the final model here, for `predict`"),
  test: cli.text("FILE", "this user's held-out samples, to see whether joining helped; never sent"),
  report: cli.text("FILE", "write one offline HTML page: this user's weights and scores"),
  json: cli.flag("print one JSON object instead of a table"),
  timeout: cli.withDefault(
    cli.seconds("how long the server may be silent or gone; 60 times that if it is stalled"),
    DEFAULTS.join.timeoutMs / 1000,
  ),
  ...BUDGET_OPTIONS,
  ledger: cli.text(
    "FILE",
    "with --epsilon, what this data has spent in all runs (default: NAME.ledger.json beside the key)",
  ),
  strict: cli.flag(
    "refuse every term that is weaker than the defaults, unless another option allows it",
  ),
  protocol: cli.choice(CHOICES.protocol, "refuse any other protocol"),
  measure: cli.choice(CHOICES.measure, "refuse any other measure"),
  graph: cli.choice(CHOICES.graph, "refuse any other graph"),
  maxAttempts: cli.integer(
    "leave after this many attempts at rounds (default: twice the announced rounds, and a few)",
    RANGES.maxAttempts,
  ),
  minKeyBits: minimum("refuse a shorter Paillier key", DEFAULTS.join.minKeyBits),
  minUsers: minimum("refuse a round with fewer users", DEFAULTS.join.minUsers),
  minThreshold: minimum(
    "refuse a round in which fewer shares rebuild a secret",
    DEFAULTS.join.minThreshold,
  ),
  ...TRAINER_OPTIONS,
  ...USER_TABLE_OPTIONS,
};

/** The final model in words. Only a logistic regression's parameters mean something one by one. */
function describeModel({ schema, model, rounds, description, own }: JoinEnding): string[] {
  if (!own) return [description];
  const { rows, scoreLine, metrics: { accuracy, loss } } = own;
  const where = `On this user's own ${rows} row${rows === 1 ? "" : "s"}`;
  if (schema.learner) return [description, `${where}: ${cli.printable(scoreLine)}.`];
  const parameters = ["(bias)", ...schema.features].map((name, j) => [name, model[j].toFixed(6)]);
  return [
    `The model after ${rounds} round${rounds === 1 ? "" : "s"}, for standardised features:`,
    ...cli.alignColumns(parameters, "lr").map((line) => `  ${line}`),
    `${where}: accuracy ${accuracy!.toFixed(4)}, loss ${loss!.toFixed(4)}.`,
  ];
}

export function main(): Promise<never> {
  return cli.runCommand({
    name: "join",
    summary: "Takes part in a training as one user, and ends with the final model.",
    usage: ["ws://HOST:PORT --key FILE --roster KEYS --data FILE [options]"],
    options: OPTIONS,
    maxPositionals: 1,
    notes:
      "The file needs the columns of the server's benchmark, and must stay as it is within a round. " +
      "See docs/consortium.md.",
  }, async ({ protocol, measure, graph, ...flags }, [url]) => {
    using _ = cli.onInterrupt(() =>
      "stopped. The same command joins the run again, from its next round"
    );
    const progress = new cli.Progress();
    await join({
      ...commandOptions(flags),
      url,
      identity: flags.key,
      terms: { protocol, measure, graph },
      timeoutMs: 1000 * flags.timeout,
      onProgress({ round, of, part, parts }) {
        const what = of === "update"
          ? "sending the update"
          : `receiving the ${round ? "" : "final "}model`;
        progress.update(`${round ? `round ${round}: ` : ""}${what}, ${percent(part / parts)}`);
        if (part === parts) progress.finish();
      },
      onEnd(ending) {
        const { name, schema, rounds, model, carrier, privacy, comparison } = ending;
        if (flags.json) return printJson(schema, { carrier, rounds, model, privacy, comparison });
        cli.print(describeModel(ending).join("\n"));
        if (comparison) cli.print(["", ...siteLines(comparison)].join("\n"));
        if (flags.out !== undefined) return;
        cli.notify(
          `The model was not saved. To keep it, join with --out once the server adds --resend ${name}.`,
        );
      },
    });
  });
}

if (import.meta.main) await main();
