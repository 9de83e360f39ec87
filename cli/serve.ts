import { existsSync } from "node:fs";
import { serve } from "../network.ts";
import { CHOICES, DEFAULTS, RANGES } from "../training.ts";
import { costTable } from "./network/cost_table.ts";
import * as network from "./network/options.ts";
import * as cli from "./support/mod.ts";
import { TABLE_OPTIONS } from "./support/table_options.ts";
import { runOptions, TRAINING_OPTIONS } from "./support/training_options.ts";
import { progressInWords, runPrinter } from "./support/training_output.ts";

const OPTIONS = {
  ...network.PARTY_OPTIONS,
  port: cli.required(network.PORT_OPTION),
  host: network.HOST_OPTION,
  timeout: cli.withDefault(
    cli.seconds("how long a user has for each reply, or for each 64 kB of a long message"),
    DEFAULTS.serve.timeoutMs / 1000,
  ),
  wait: cli.seconds(
    "how long to wait for users to connect, or to come back (default: the timeout)",
  ),
  minUsers: cli.withDefault(
    cli.integer("start no round with fewer", { min: RANGES.users.min }),
    DEFAULTS.serve.minUsers,
  ),
  checkpoint: cli.text("FILE", "where finished rounds are kept (default: beside the key)"),
  acceptExposure: cli.flag(
    "repeat a half-unmasked round with other users, which may show the models of those who leave or join",
  ),
  readmit: cli.list("NAMES", "end the pause of these users, who left proofs unfinished"),
  resend: cli.list("NAMES", "train nothing: hand the finished run's model to these users"),
  graph: cli.choice(
    CHOICES.graph,
    `secagg masks with everyone; secagg+ is sparse, and trusts the server more (default: ${DEFAULTS.serve.graph})`,
  ),
  costs: cli.flag("print each step's time and bytes to stderr"),
  ...TRAINING_OPTIONS,
  benchmark: cli.required(TRAINING_OPTIONS.benchmark),
  keyBits: cli.withDefault(
    cli.integer("the size of each user's Paillier key"),
    DEFAULTS.serve.keyBits,
  ),
  workers: network.WORKERS_OPTION,
  ...TABLE_OPTIONS,
};

export function main(): Promise<never> {
  return cli.runCommand({
    name: "serve",
    summary: "Runs the server of a training whose users connect with `join`.",
    usage: ["--key FILE --roster KEYS --benchmark FILE --port N [options]"],
    options: OPTIONS,
    notes:
      "A round that lost connections cut off is tried again. After a kill or a failed round, the " +
      "same command resumes, also if users have left the roster or joined it.\n" +
      "See docs/consortium.md.",
  }, async (flags) => {
    const [printer, progress] = [runPrinter(flags.json), new cli.Progress()];
    using interrupts = new DisposableStack();
    let [roundsDone, rounds] = [0, 0];
    await serve({
      ...runOptions(flags),
      ...printer,
      identity: flags.key,
      out: flags.out ?? true,
      timeoutMs: 1000 * flags.timeout,
      waitMs: flags.wait && 1000 * flags.wait,
      onListening(url) {
        cli.notify(`listening on ${url}`);
        cli.notify(`the server is process ${Deno.pid}`);
      },
      onBegin(beginning) {
        const path = beginning.checkpoint!;
        ({ roundsDone, rounds } = beginning);
        interrupts.use(
          cli.onInterrupt(() =>
            existsSync(path)
              ? `stopped with ${roundsDone} of ${rounds} rounds done. The checkpoint is ${path}, and the same command resumes`
              : "stopped before any round was done. The same command starts again"
          ),
        );
        printer.onBegin(beginning);
      },
      onProgress: (now) =>
        progress.update(`round ${now.round} of ${rounds}, ${now.step}: ${progressInWords(now)}`),
      onRound(round) {
        roundsDone = round.round;
        printer.onRound(round);
        if (flags.costs) costTable(round.costs).forEach((line) => cli.notify(`  ${line}`));
      },
    });
  });
}

if (import.meta.main) await main();
