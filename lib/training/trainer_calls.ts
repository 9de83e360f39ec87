import type { Costs } from "../federation/meter.ts";
import { mean, sum } from "../learning/vectors.ts";
import type { RoundRecord } from "../report/training/mod.ts";
import { Scratch } from "./scratch.ts";
import type { TrainerCall, WatchedTrainer } from "./trainer.ts";

/** Collects a round's calls of trainers, whose time and metrics the protocol does not see, and keeps their files. */
export class TrainerCalls implements Disposable {
  readonly #scratch = new Scratch();
  #calls: (TrainerCall & { readonly user: string | null })[] = [];

  /** `options`, with the calls of their trainer noted as those of `user`, or else of the server. */
  watch<Options extends object>(options: Options, user?: string): Options & WatchedTrainer {
    return {
      ...options,
      scratch: this.#scratch,
      onTrained: (call) => this.#calls.push({ ...call, user: user ?? null }),
    };
  }

  /** Ends a round. A party's clock leaves out its waits, so the trainers' time is added to `costs`. */
  settle(costs: Costs): { costs: Costs } & Pick<RoundRecord, "trainers"> {
    const parties = Map.groupBy(this.#calls.splice(0), ({ user }) => user);
    const timeOf = (user: string | null): number =>
      sum((parties.get(user) ?? []).map(({ ms }) => ms));
    const users = [...parties.keys()].filter((user) => user !== null);
    const trainers = [...parties].flatMap(([user, calls]) => {
      const { metrics } = calls.at(-1)!;
      return Object.keys(metrics).length > 0 ? { user, metrics } : [];
    });
    const { Init, CompE } = costs;
    return {
      costs: {
        ...costs,
        ...Init && { Init: { ...Init, serverMs: Init.serverMs + timeOf(null) } },
        ...CompE && users.length > 0 &&
          { CompE: { ...CompE, userMs: CompE.userMs + mean(users.map(timeOf)) } },
      },
      ...trainers.length > 0 && { trainers },
    };
  }

  [Symbol.dispose](): void {
    this.#scratch[Symbol.dispose]();
  }
}
