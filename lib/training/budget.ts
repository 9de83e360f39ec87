/**
 * A privacy budget as `train` and `join` take it, and as they speak of it.
 *
 * @module
 */
import { basename, dirname, join } from "node:path";
import { InputError } from "../errors.ts";
import type { Schema } from "../data/schema.ts";
import { sparseColumns } from "../data/sparse.ts";
import { counted, firstFew, quote } from "../data/table/messages.ts";
import type { Dataset } from "../learning/dataset.ts";
import { type Budget, checkBudget, rhoOf } from "../privacy/accountant.ts";
import { tooSmallToHelp } from "../privacy/plan.ts";
import { refuseOptions } from "./defaults.ts";

/** Differential privacy for each of a user's rows. docs/security.md says what it promises. */
export interface BudgetOptions {
  /** ε, from 0.01 to 1,000. Less is more private. Without it, rows are not protected. */
  readonly epsilon?: number;
  /** δ; 10⁻⁵ by default. It should be well below one over the number of rows. */
  readonly delta?: number;
  /** With `epsilon`, a larger file is refused: 100,000 rows by default, and at most 1,000,000. */
  readonly maxRows?: number;
}

/** The budget that the options state, if they do. */
export function budgetOf(
  options: BudgetOptions & { readonly ledger?: string },
): Budget | undefined {
  const { epsilon, delta } = options;
  if (epsilon !== undefined) return checkBudget({ epsilon, delta });
  refuseOptions(options, ["delta", "ledger", "maxRows"], "without --epsilon");
  return undefined;
}

/** Beside the key, and named after it: the data's name or digest would change with one new row. */
export function defaultLedger(identity: unknown): string | undefined {
  if (typeof identity !== "string") return undefined;
  return join(dirname(identity), `${basename(identity, ".key")}.ledger.json`);
}

export function ledgerPath(
  { ledger, identity }: { readonly ledger?: string; readonly identity: unknown },
): string {
  const path = ledger ?? defaultLedger(identity);
  if (path !== undefined) return path;
  throw new InputError("a user with --epsilon needs a --ledger file, unless its key is in a file");
}

export function budgetInWords({ epsilon, delta }: Budget): string {
  return `ε = ${epsilon}, δ = ${delta.toExponential()}`;
}

/** A bound that is shown to three digits must be rounded up. */
function roundedUp(bound: number): number {
  const unit = 10 ** (Math.floor(Math.log10(bound)) - 2);
  return Number((Math.ceil(bound / unit) * unit).toPrecision(3));
}

/** What a budget promises, in the two forms in which people ask. */
export function meaningOf({ epsilon, delta }: Budget): string {
  const odds = Math.exp(epsilon);
  const percentFound = odds + 100 * delta;
  const factor = odds < 1e6 ? roundedUp(odds) : `e^${epsilon}`;
  return "With or without any one row, whatever the server and the other users do, no outcome " +
    `becomes more than ${factor} times as likely, but for a chance of ${delta.toExponential()}. ` +
    (percentFound < 100
      ? "A test for a row that errs on 1% of absent rows finds at most " +
        `${roundedUp(percentFound)}% of present ones.`
      : "So large a factor is a weak promise.");
}

/** For users of these sizes, who all have this budget. */
export function tooSmallWarning(
  budget: Budget,
  sizes: readonly number[],
  parameters: number,
  benchmarkRows: number,
): string | undefined {
  const rho = rhoOf(budget);
  if (!tooSmallToHelp(sizes.map((samples) => ({ rho, samples })), parameters, benchmarkRows)) {
    return undefined;
  }
  const mean = Math.round(sizes.reduce((a, b) => a + b) / sizes.length);
  return `warning: at ε = ${budget.epsilon}, ${sizes.length} users of about ${
    counted(mean, "row")
  } are ` +
    `unlikely to beat a model of the benchmark's ${
      counted(benchmarkRows, "row")
    } alone. It takes more ` +
    "rows, fewer features or a larger --epsilon";
}

export const UNPROTECTED =
  "there is no privacy budget, so rows are not protected: the model, or a " +
  "server that cheats, can give some away. --epsilon bounds that";

/** A notice of the features whose parameters would show a few rows' labels, if there are any. */
export function sparseNotice(source: string, data: Dataset, schema: Schema): string | undefined {
  // Samples that a program loaded need not have the schema's columns.
  if (data.rows[0]?.length !== schema.features.length) return undefined;
  const sparse = sparseColumns(data, schema).map(({ name, rows }) =>
    `${quote(name)} (${counted(rows, "row")})`
  );
  if (sparse.length === 0) return undefined;
  return `notice: ${source}: only a few rows fill ${
    firstFew(sparse)
  }. Without --epsilon, anyone with the model may read their labels`;
}
