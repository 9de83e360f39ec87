import type { Random } from "../../data.ts";
import type { Dataset, Model } from "../../mod.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import type { Budget } from "../../lib/privacy/accountant.ts";
import { sum } from "../../lib/report/statistics.ts";
import { summedLoss } from "../learning/weightings.ts";
import { type Attack, type Cohort, corrupt, withBudget } from "./attacks.ts";
import { Round } from "./round.ts";
import { type RuleName, RULES, type Step } from "./rules.ts";
import type { Population } from "./splits.ts";
import { type Plan, plansOf, sendersOf } from "./tactics.ts";
import { trainAlone } from "./training.ts";

/** What the rules are held against: a server that knows the bad users, and one with no users. */
export const REFERENCES = { "good-users": "Good users' FedAvg", benchmark: "Benchmark alone" };
/** @internal */
export type Contestant = RuleName | keyof typeof REFERENCES;

export function nameOf(contestant: Contestant): string {
  return contestant === "good-users" || contestant === "benchmark"
    ? REFERENCES[contestant]
    : RULES[contestant].name;
}

/** Every round of `rule`, from the zero model. */
export function trainUnder(rule: RuleName, cohort: Cohort, rounds: number, plan?: Plan): Step[] {
  const aggregate = RULES[rule].start(cohort);
  const send = sendersOf(cohort, rounds, plan);
  let model = zeroModel(cohort.benchmark);
  return Array.from({ length: rounds }, (_, i) => {
    const round = new Round(cohort, model, i + 1);
    const step = aggregate(round, send(round));
    model = round.close(step.model, rule === "gain");
    return { ...step, model };
  });
}

export function testLoss(model: Model, test: Dataset): number {
  return summedLoss(model, test) / test.rows.length;
}

/** How one rule or reference ended, under one attack. */
export interface Outcome {
  /** What the bad users did. */
  readonly attack: Attack;
  /** The rule's name, or the reference `good-users` or `benchmark`. */
  readonly contestant: Contestant;
  /** The model after the last round. */
  readonly model: Model;
  /** Its mean cross-entropy on the test rows. */
  readonly loss: number;
  /** The test loss, less that of the good users' FedAvg. */
  readonly excess: number;
  /** The bad users' share of the last round's weight, where there are weights. */
  readonly badWeight: number | null;
}

/** What {@link compete} runs. README.md describes the rules and attacks. */
export interface Contest {
  /** The rules of aggregation, such as `fedavg`, `median` and `gain`. */
  readonly rules: readonly RuleName[];
  /** What the bad users do, such as `none`, `flipped` and `reversed`. */
  readonly attacks: readonly Attack[];
  /** So many of the first users are bad, under any attack but `none`. */
  readonly bad: number;
  /** How long each rule trains. */
  readonly rounds: number;
  /** What each user spends on a run of one rule. The two references never add noise. */
  readonly privacy?: Budget;
  /** Whether a rule runs against an attack; by default each does against all. */
  readonly meets?: (rule: RuleName, attack: Attack) => boolean;
}

/**
 * Both references and every rule, under every attack, on the same rows. Where bad users have a choice
 * of plans, the one counts that leaves the greater test loss.
 */
export function compete(population: Population, contest: Contest, random: Random): Outcome[] {
  const { rules, attacks, rounds, privacy, meets = () => true } = contest;
  const alone: Step = { model: trainAlone(population.benchmark, rounds) };
  const ideals = new Map<number, Step>();
  /** It is the same for all attacks by as many users. */
  const withoutFirst = (bad: number): Step => {
    if (!ideals.has(bad)) {
      const good = corrupt(
        { ...population, users: population.users.slice(bad) },
        "none",
        0,
        random,
      );
      ideals.set(bad, { model: trainUnder("fedavg", good, rounds).at(-1)!.model });
    }
    return ideals.get(bad)!;
  };
  const known = new WeakMap<Step, number>();
  const lossOf = (step: Step): number => {
    if (!known.has(step)) known.set(step, testLoss(step.model, population.test));
    return known.get(step)!;
  };
  return attacks.flatMap((attack) => {
    const bad = attack === "none" ? 0 : contest.bad;
    const plain = corrupt(population, attack, bad, random);
    // Every rule meets the same noise.
    const cohort = (): Cohort =>
      privacy ? withBudget(plain, privacy, rounds, random.fork("noise")) : plain;
    const worstEnd = (rule: RuleName): Step =>
      plansOf(attack).map((plan) => trainUnder(rule, cohort(), rounds, plan).at(-1)!)
        .reduce((worst, end) => lossOf(end) > lossOf(worst) ? end : worst);
    const ends: (readonly [Contestant, Step])[] = [
      ["good-users", withoutFirst(bad)],
      ["benchmark", alone],
      ...rules.filter((rule) => meets(rule, attack)).map((rule) => [rule, worstEnd(rule)] as const),
    ];
    const losses = ends.map(([, step]) => lossOf(step));
    return ends.map(([contestant, { model, weights }], i) => ({
      attack,
      contestant,
      model,
      loss: losses[i],
      excess: losses[i] - losses[0],
      badWeight: weights ? sum(weights.slice(0, bad)) : null,
    }));
  });
}
