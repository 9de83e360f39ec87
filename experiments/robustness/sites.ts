// The same contest on sites that really differ: one table for each.
import type { Random } from "../../data.ts";
import { type Dataset, evaluate, InputError } from "../../mod.ts";
import { subset } from "../../lib/learning/dataset.ts";
import type { NamedDataset } from "../../lib/data/split.ts";
import { shuffled } from "../../lib/math/random.ts";
import type { Budget } from "../../lib/privacy/accountant.ts";
import { mean } from "../../lib/report/statistics.ts";
import type { Attack } from "./attacks.ts";
import { EVERY_ATTACK } from "./design.ts";
import type { RuleName } from "./rules.ts";
import { cut, type Holdings, pooled, populate } from "./splits.ts";
import { compete, type Contestant } from "./trial.ts";

export interface SitePlan {
  /** The users among whom each site's rows are dealt. */
  readonly parts: number;
  readonly bad: number;
  readonly benchmarkRows: number;
  readonly rounds: number;
  readonly repeats: number;
  readonly privacy?: Budget;
  readonly rules: readonly RuleName[];
}

/** One rule or reference under one attack, as means over the repeats. */
export interface SiteResult {
  readonly rule: Contestant;
  readonly attack: Attack;
  readonly loss: number;
  /** The test loss, less that of the good users' FedAvg. */
  readonly excess: number;
  readonly accuracy: number;
}

/** A third of every site is kept for testing, and every site gives its share of the benchmark. */
export function dealSites(
  sites: readonly NamedDataset[],
  { parts, benchmarkRows }: Pick<SitePlan, "parts" | "benchmarkRows">,
  random: Random,
): Holdings {
  const sizes = sites.map(({ data }) => data.rows.length);
  const dues = cut(new Array<null>(benchmarkRows), sizes).map(({ length }) => length);
  const dealt = sites.map(({ name, data }, i) => {
    const [test, rest] = cut(shuffled(random, [...data.rows.keys()]), [1, 2]);
    if (rest.length < dues[i] + parts) {
      throw new InputError(
        `${name} has ${sizes[i]} rows, but needs ${test.length} for testing, ${dues[i]} for the ` +
          `benchmark and ${parts} for its users; lower --benchmark-rows or --parts`,
      );
    }
    const pick = (rows: number[]): Dataset => subset(data, rows);
    const users = cut(rest.slice(dues[i]), new Array<number>(parts).fill(1)).map(pick);
    return { users, trusted: pick(rest.slice(0, dues[i])), test: pick(test) };
  });
  return {
    // The first users are the bad ones, so this draws them anew each time.
    users: shuffled(random, dealt.flatMap(({ users }) => users)),
    trusted: pooled(dealt.map(({ trusted }) => trusted)),
    test: pooled(dealt.map(({ test }) => test)),
  };
}

export function compareOnSites(
  sites: readonly NamedDataset[],
  plan: SitePlan,
  random: Random,
  onRepeat?: (repeat: number) => void,
): SiteResult[] {
  const contest = { ...plan, attacks: EVERY_ATTACK };
  const repeats = Array.from({ length: plan.repeats }, (_, i) => {
    onRepeat?.(i + 1);
    const own = random.fork(`repeat ${i}`);
    const population = populate(dealSites(sites, plan, own), plan.benchmarkRows);
    return compete(population, contest, own).map((outcome) => ({
      ...outcome,
      accuracy: evaluate(outcome.model, population.test).accuracy,
    }));
  });
  return repeats[0].map(({ contestant, attack }, j) => {
    const meanOf = (field: "loss" | "excess" | "accuracy"): number =>
      mean(repeats.map((outcomes) => outcomes[j][field]));
    const [loss, excess, accuracy] = [meanOf("loss"), meanOf("excess"), meanOf("accuracy")];
    return { rule: contestant, attack, loss, excess, accuracy };
  });
}
