/**
 * What one data set has spent, over all runs. Spends of ρ add up even where each is chosen in the
 * light of earlier results, as long as their total stays within a bound fixed beforehand (Feldman and
 * Zrnic, "Individual Privacy Accounting via a Rényi Filter", 2021).
 *
 * A noisy result is used only once it is on record together with its charge. So a kill at any moment
 * either loses a result that nobody has seen, or keeps both.
 *
 * @module
 */
import type { Model } from "../learning/dataset.ts";
import { type Budget, epsilonOf, rhoOf } from "./accountant.ts";

/** Older models are dropped beyond this many numbers. To be asked for one again is then charged. */
const MOST_KEPT_NUMBERS = 1e6;
/** What is left of a budget below this share of it is rounding. */
const DUST = 1e-9;

/** All that a ledger holds. Nothing in it shows more than what was, or was about to be, sent. */
export interface Account {
  /** The total ρ. */
  readonly spent: number;
  /** ñ, once it has been drawn. */
  readonly samples?: number;
  /** The noisy models of a run that has not ended, oldest first, each by all that shaped it. */
  readonly models: readonly (readonly [key: string, model: Model])[];
}

export class Ledger {
  /** The ρ of the whole budget. */
  readonly total: number;
  #account: Account;

  /** `record` must not resolve before the account would survive a kill. By default nothing is kept. */
  constructor(
    readonly budget: Budget,
    account: Account = { spent: 0, models: [] },
    private readonly record: (account: Account) => Promise<void> = () => Promise.resolve(),
  ) {
    this.total = rhoOf(budget);
    this.#account = account;
  }

  get account(): Account {
    return this.#account;
  }

  /** The ρ that is left. */
  get left(): number {
    const left = this.total - this.#account.spent;
    return left > DUST * this.total ? left : 0;
  }

  /** What has been spent, as a guarantee at the budget's δ. ε is rounded up to four digits. */
  get spent(): Budget {
    const { delta } = this.budget;
    const exact = epsilonOf(this.#account.spent, delta);
    const rounded = Number(exact.toPrecision(4));
    const above = rounded >= exact
      ? rounded
      : Number((rounded + 10 ** (Math.floor(Math.log10(exact)) - 3)).toPrecision(4));
    return {
      epsilon: exact <= this.budget.epsilon ? Math.min(above, this.budget.epsilon) : above,
      delta,
    };
  }

  modelFor(key: string): Model | undefined {
    return this.#account.models.find(([kept]) => kept === key)?.[1];
  }

  chargeCount(rho: number, samples: number): Promise<void> {
    return this.charge(rho, { samples });
  }

  chargeModel(rho: number, key: string, model: Model): Promise<void> {
    const room = Math.max(1, Math.floor(MOST_KEPT_NUMBERS / model.length));
    return this.charge(rho, {
      models: [...this.#account.models, [key, model] as const].slice(-room),
    });
  }

  /** A run has ended, so none of its rounds will be repeated. */
  forgetModels(): Promise<void> {
    return this.charge(0, { models: [] });
  }

  async charge(rho: number, results: Partial<Account> = {}): Promise<void> {
    if (!(rho >= 0 && rho <= this.left)) throw new RangeError("a charge is beyond the budget");
    const account = { ...this.#account, ...results, spent: this.#account.spent + rho };
    await this.record(account);
    this.#account = account;
  }
}
