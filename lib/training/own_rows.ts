/**
 * A joining user's rows: how they are read, and the budget that guards them if there is one.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { readFileWithin } from "../data/files.ts";
import { parametersIn, type Schema } from "../data/schema.ts";
import { LIMITS, type TableSource } from "../data/table/mod.ts";
import { InputError, RunError } from "../errors.ts";
import type { Dataset } from "../learning/dataset.ts";
import { type LocalTraining, Site } from "../learning/training.ts";
import { systemRandom } from "../math/random.ts";
import { schemaIn, type Welcome } from "../network/messages.ts";
import type { Ledger } from "../privacy/ledger.ts";
import { credibleRowLength } from "../privacy/plan.ts";
import { type Announcement, type PrivateRows, privateRows, PrivateSite } from "../privacy/site.ts";
import type { Log } from "./advice.ts";
import {
  budgetInWords,
  budgetOf,
  type BudgetOptions,
  defaultLedger,
  ledgerPath,
  meaningOf,
  sparseNotice,
  tooSmallWarning,
  UNPROTECTED,
} from "./budget.ts";
import { DEFAULTS, refuseOptions } from "./defaults.ts";
import { isOutside } from "./learner.ts";
import { openLedger } from "./ledger_file.ts";
import { loadSamples, nameOf, openSamplesApart, tableOptions, USER_OPTIONS } from "./samples.ts";
import { Scratch } from "./scratch.ts";
import { privateTrainerOn, trainerOn, type TrainerOptions } from "./trainer.ts";

/** The options of `join` that concern the rows. */
interface RowOptions extends BudgetOptions, TrainerOptions {
  readonly identity: unknown;
  readonly data?: TableSource;
  load?(schema: Schema): Dataset | Promise<Dataset>;
  readonly ledger?: string;
  readonly out?: string;
}

type Reader = (schema: Schema) => Dataset | Promise<Dataset>;

/** Does all that can fail for the file's sake now, so that it comes before any connection. */
async function readerOf(options: RowOptions, log: Log): Promise<Reader> {
  const { data, epsilon, maxRows } = options;
  if (options.load) {
    refuseOptions(options, ["data", "trainer"], "with --load");
    return (schema) => options.load!(schema);
  }
  if (data === undefined) throw new InputError("a user needs its table as --data, or else --load");
  const [name, reading] = [nameOf(data), tableOptions(options, USER_OPTIONS, log)];
  const table = typeof data === "string"
    ? { name, bytes: await readFileWithin(data, LIMITS.bytes) }
    : data;
  const read = epsilon === undefined
    ? (schema: Schema): Promise<Dataset> => loadSamples(table, schema, reading)
    : await openSamplesApart(table, { ...reading, maxRows });
  return (schema) => {
    if (!isOutside(schema)) return read(schema);
    throw new InputError(
      "in this run each party trains with its own program: pass --trainer COMMAND",
    );
  };
}

/** Says so if a ledger is new, since a mistyped path would otherwise begin a second budget unseen. */
function standingOf({ account, spent, left }: Ledger): string {
  if (account.spent === 0) {
    return "The ledger is new: it knows of no earlier run on these rows.";
  }
  const rest = left > 0
    ? "This run spends the rest."
    : "Nothing is left, so this user can only repeat a round, or fetch a finished model.";
  return `Earlier runs have spent ε = ${spent.epsilon}. ${rest}`;
}

/** Some lines are logged only if a certain row exists. Failing to log one must not end the connection. */
function harmless(log: Log): Log {
  return (line) => {
    try {
      log(line);
    } catch { /* The server would see the hang-up. */ }
  };
}

export class OwnRows implements Disposable {
  /** The samples, once they are read. A trainer's never are. */
  data: Dataset | undefined;
  #announced!: Announcement;
  #parameters = 0;

  private constructor(
    private readonly options: RowOptions,
    private readonly source: { read: Reader } | { train: LocalTraining } | { rows: PrivateRows },
    readonly ledger: (Ledger & Disposable) | undefined,
    private readonly scratch: Scratch,
    private readonly log: Log,
  ) {}

  /** Settles the file's format, locks the ledger, and says what protects the rows. */
  static async open(options: RowOptions, given: Log): Promise<OwnRows> {
    const { data, trainer, out } = options;
    const [budget, scratch] = [budgetOf(options), new Scratch()];
    const log = budget ? harmless(given) : given;
    const source = !trainer || options.load
      ? { read: await readerOf(options, log) }
      : budget
      ? { rows: privateTrainerOn(data, { ...options, scratch }, log) }
      : { train: trainerOn(data, { ...options, scratch }, "user", log) };
    if (!budget) {
      const unused = defaultLedger(options.identity);
      log(`notice: ${UNPROTECTED}`);
      if (unused && existsSync(unused)) {
        log(
          `warning: this run voids the budget in ${unused} for any row that was in those runs too`,
        );
      }
      return new OwnRows(options, source, undefined, scratch, log);
    }
    const path = ledgerPath(options);
    if (out !== undefined && resolve(out) === resolve(path)) {
      throw new InputError("--out and --ledger must be different files");
    }
    const ledger = await openLedger(path, budget);
    log(`The privacy budget is ${budgetInWords(budget)}, for all runs on the ledger ${path}.`);
    log(`  ${meaningOf(budget)}`);
    if (trainer) {
      log("  The trainer adds the noise, so this holds as far as what it reports is true.");
    }
    log(`  ${standingOf(ledger)}`);
    return new OwnRows(options, source, ledger, scratch, log);
  }

  get name(): string {
    return nameOf(this.options.data ?? "this user's samples");
  }

  hear(welcome: Welcome): void {
    const { rounds = DEFAULTS.rounds, rowLength, features } = welcome;
    this.#announced = {
      rounds: Math.max(1, rounds),
      rowLength: credibleRowLength(rowLength, features.length),
      schema: schemaIn(welcome),
    };
    this.#parameters = parametersIn(welcome);
  }

  async load(schema: Schema): Promise<Site> {
    const { source, ledger } = this;
    const guarded = (rows: PrivateRows): Site =>
      new PrivateSite(rows, ledger!, () => this.#announced, systemRandom());
    if (!("read" in source)) {
      if (!isOutside(schema)) {
        throw new InputError("this run trains a built-in model on tables: leave out --trainer");
      }
      return "rows" in source ? guarded(source.rows) : new Site(source.train);
    }
    const data = this.data = await source.read(schema);
    if (ledger) return guarded(privateRows(data, systemRandom()));
    const sparse = sparseNotice(this.name, data, schema);
    if (sparse) this.log(sparse);
    return new Site(data);
  }

  /** A user knows only itself, so it takes the others to be alike. */
  warnIfTooSmall(users: number, benchmarkRows: number): void {
    if (!this.ledger || !this.data) return;
    const sizes = new Array<number>(users).fill(this.ledger.account.samples ?? 1);
    const warning = tooSmallWarning(this.ledger.budget, sizes, this.#parameters, benchmarkRows);
    if (warning) this.log(`${warning} (assuming that the other users are like this one)`);
  }

  /** Adds to the refusal of a spent budget what the user can do about it. */
  explain(error: unknown): unknown {
    if (!(error instanceof RunError && error.code === "budget")) return error;
    return new RunError(
      "budget",
      `${error.message}: ${ledgerPath(this.options)} holds ${
        budgetInWords(this.ledger!.spent)
      }. To train ` +
        "further on these rows, raise --epsilon, which weakens the promise for all runs together",
    );
  }

  /** Tidies the ledger after a finished run. To fail at that must not cost the user its model. */
  async finish(): Promise<void> {
    if (!this.ledger?.account.models.length) return;
    await this.ledger.forgetModels().catch(({ cause }: Error) =>
      this.log(`notice: the ledger keeps this run's noisy models: ${(cause as Error).message}`)
    );
  }

  tellSpent(): void {
    const { ledger, options: { trainer } } = this;
    if (!ledger) return;
    this.log(
      `Privacy spent on these rows in all runs: ${budgetInWords(ledger.spent)}${
        trainer ? ", as the trainer reported" : ""
      }. ` +
        `The budget is ε = ${ledger.budget.epsilon}.`,
    );
  }

  [Symbol.dispose](): void {
    this.scratch[Symbol.dispose]();
    this.ledger?.[Symbol.dispose]();
  }
}
