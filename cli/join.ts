import { readFileWithin } from "../lib/data/files.ts";
import { parametersIn } from "../lib/data/schema.ts";
import { counted } from "../lib/data/table/messages.ts";
import { LIMITS, readMatchingTable } from "../lib/data/table/mod.ts";
import { InputError } from "../lib/errors.ts";
import type { Dataset, Model } from "../lib/learning/dataset.ts";
import { evaluate } from "../lib/learning/metrics.ts";
import { UNSEEN } from "../lib/learning/outside.ts";
import { describeBackend } from "../lib/math/backends/choice.ts";
import { MEASURES } from "../lib/protocol/measures.ts";
import { MIN_USERS } from "../lib/secagg/rules.ts";
import type { Welcome } from "../lib/network/messages.ts";
import { DEFAULT_KEY_BITS, DEFAULT_TIMEOUT_SECONDS } from "../lib/network/parties.ts";
import { runRemoteUser } from "../lib/network/user.ts";
import { lopsidedClasses, smallRound } from "../lib/weighting/entropy/cautions.ts";
import * as network from "./network/options.ts";
import { onInterrupt } from "./network/resume.ts";
import { termsInWords } from "./network/terms.ts";
import * as cli from "./support/mod.ts";
import { limitPrograms, programTrainer, TRAINER_OPTIONS } from "./trainer/mod.ts";
import { describeLearner, refuseFlags } from "./training/learner.ts";
import {
  Cautions,
  checkOutput,
  isOutside,
  layoutOf,
  saveResult,
  tableOptions,
  USER_TABLE_OPTIONS,
} from "./training/mod.ts";
import { standardise } from "./training/samples.ts";
import { scoresOf } from "./training/scores.ts";

const minimum = (help: string, fallback: number): cli.Option<number> =>
  cli.withDefault(cli.integer(help, { min: 1 }), fallback);

const OPTIONS = {
  ...network.PARTY_OPTIONS,
  data: cli.required(cli.text("FILE", "this user's samples, which leave only encrypted")),
  out: cli.text("FILE", "save the final model here, for `predict`"),
  json: cli.flag("print one JSON object instead of a table"),
  timeout: cli.withDefault(
    network.seconds("how long the server may be silent or out of reach"),
    DEFAULT_TIMEOUT_SECONDS.user,
  ),
  protocol: cli.choice(["paper", "hardened"], "refuse any other protocol"),
  measure: cli.choice(MEASURES, "refuse any other measure"),
  graph: cli.choice(network.GRAPHS, "refuse any other graph"),
  maxAttempts: cli.integer(
    "leave after this many attempts at rounds (default: twice the announced rounds, and a few)",
    { min: 1 },
  ),
  minKeyBits: minimum("refuse a shorter Paillier key", DEFAULT_KEY_BITS),
  minUsers: minimum("refuse a round with fewer users", MIN_USERS),
  minThreshold: minimum("refuse a round in which fewer shares rebuild a secret", MIN_USERS),
  ...TRAINER_OPTIONS,
  ...USER_TABLE_OPTIONS,
};

/** The final model in words. Only a logistic regression's parameters mean something one by one. */
function describeModel(welcome: Welcome, model: Model, rounds: number, data: Dataset): string[] {
  const heading = `The model after ${counted(rounds, "round")}`;
  const size = counted(parametersIn(welcome), "parameter");
  if (isOutside(welcome)) return [`${heading} has ${size}.`];
  const own = `On this user's own ${counted(data.rows.length, "row")}`;
  if (welcome.learner) {
    const { line } = scoresOf(model, data, welcome);
    return [
      `${heading} is ${describeLearner(welcome.learner)}, with ${size}.`,
      `${own}: ${cli.printable(line)}.`,
    ];
  }
  const { accuracy, loss } = evaluate(model, data);
  const parameters = ["(bias)", ...welcome.features].map((name, j) => [name, model[j].toFixed(6)]);
  return [
    `${heading}, for standardised features:`,
    ...cli.alignColumns(parameters, "lr").map((line) => `  ${line}`),
    `${own}: accuracy ${accuracy.toFixed(4)}, loss ${loss.toFixed(4)}.`,
  ];
}

export function main(): Promise<never> {
  return cli.runCommand({
    name: "join",
    summary: "Takes part in a training as one user, and ends with the final model.",
    usage: ["ws://HOST:PORT --key FILE --roster KEYS --data FILE [options]"],
    options: OPTIONS,
    maxPositionals: 1,
    notes: "The file needs the columns of the server's benchmark. See docs/network.md.",
  }, async (flags, [address]) => {
    limitPrograms(flags);
    if (flags.trainer) refuseFlags(flags, Object.keys(USER_TABLE_OPTIONS), "with --trainer");
    const url = network.serverUrl(address);
    const party = await network.loadParty(flags, "user");
    await checkOutput(flags.out, [flags.data, flags.key]);
    // Read once, so that every connection sees the same samples, also from a pipe.
    const source = flags.trainer
      ? undefined
      : { name: flags.data, bytes: await readFileWithin(flags.data, LIMITS.bytes) };

    // Columns and scaling cannot change on reconnecting.
    let data: Dataset | undefined;
    async function load(welcome: Welcome): Promise<Dataset> {
      if (isOutside(welcome) === (source !== undefined)) {
        throw new InputError(
          source
            ? "in this run each party trains with its own program: pass --trainer COMMAND"
            : "this run trains a built-in model on tables: leave out --trainer",
        );
      }
      return data ??= source === undefined ? UNSEEN : standardise(
        flags.data,
        await readMatchingTable(source, welcome, tableOptions(flags)),
        welcome.scaling,
        welcome.target,
      );
    }
    onInterrupt(() => "stopped. The same command joins the run again, from its next round");

    cli.notify(describeBackend());
    let cautions: Cautions | undefined;
    const { welcome, outcome: { model, rounds, failure } } = await runRemoteUser({
      ...party,
      url,
      load,
      trainer: flags.trainer && programTrainer(flags, flags.data, "user"),
      minimums: { keyBits: flags.minKeyBits, users: flags.minUsers, threshold: flags.minThreshold },
      conditions: flags,
      onTerms: (terms) =>
        termsInWords(terms, party.roster.users.length).forEach((line) => cli.notify(line)),
      timeoutMs: 1000 * flags.timeout,
      log: cli.notify,
      onRound(round) {
        cautions ??= new Cautions(round);
        cautions.check(lopsidedClasses, data!, flags.data);
        cautions.check(smallRound, round.users);
      },
    });

    if (rounds > 0) {
      cli.print(
        flags.json
          ? cli.printable(JSON.stringify({ ...layoutOf(welcome), rounds, model }))
          : describeModel(welcome, model, rounds, data!).join("\n"),
      );
      if (flags.out !== undefined) {
        await saveResult(flags.out, welcome, model).catch(({ message }: Error) => {
          const again = failure === undefined ? `adds --resend ${party.identity.name}` : "resumes";
          throw new Error(
            `${message}. Join again once the server ${again}, or copy its model file`,
          );
        });
        cli.notify(`Saved the model of round ${rounds} to ${flags.out}.`);
      } else if (!flags.json) {
        cli.notify(
          "The model was not saved. To keep it, join with --out once the server adds " +
            `--resend ${party.identity.name}.`,
        );
      }
    }
    if (failure !== undefined) throw new Error(`the server stopped early: ${failure}`);
  });
}

if (import.meta.main) await main();
