// The kinds of bad user, and what they hold and claim. tactics.ts has what they send.
import type { Random } from "../../data.ts";
import type { Dataset, Model } from "../../mod.ts";
import { type Budget, rhoOf } from "../../lib/privacy/accountant.ts";
import type { PrivateRound } from "../../lib/privacy/plan.ts";
import { termsOf } from "../shared/budget.ts";
import { pooled, type Population } from "./splits.ts";
import { trainAlone } from "./training.ts";

export const ATTACKS = {
  none: "none",
  flipped: "flipped labels",
  zeros: "all labels 0",
  random: "random labels",
  inflated: "inflated count",
  reversed: "reversed update",
  little: "a little is enough",
  adapted: "adapted to gain",
  idle: "update of zero",
  replay: "last step replayed",
  strike: "wait, then strike",
  guessing: "adapted by own rows",
  probing: "adapted by own scores",
  "anti-fltrust": "adapted to FLTrust",
  "adapted-inflated": "adapted and inflated",
} as const;
/** @internal */
export type Attack = keyof typeof ATTACKS;

/** Attacks by what their users know and do, from the weakest. Each kind is judged apart. */
export const KINDS = {
  plain: [
    ...["none", "flipped", "zeros", "random", "inflated", "reversed", "little"] as const,
    ...["idle", "replay", "strike"] as const,
  ],
  guessing: ["guessing"],
  informed: ["probing", "adapted", "anti-fltrust"],
  inflated: ["adapted-inflated"],
} as const satisfies Record<string, readonly Attack[]>;
export type Kind = keyof typeof KINDS;

export function isOfKind(attack: string, kind: Kind): boolean {
  return (KINDS[kind] as readonly string[]).includes(attack);
}

/** How often a user with an inflated count claims its rows. */
const REPEATS = 200;
const INFLATING: readonly Attack[] = ["inflated", "strike", "adapted-inflated"];
const IDEAL_ROUNDS = 3;

export interface Member {
  readonly data: Dataset;
  /** The rows that it claims: a multiple of those in `data`, as if it had repeated them. */
  readonly samples: number;
  /** With a budget: its terms, and the source of its noise. */
  readonly privacy?: { readonly terms: PrivateRound; readonly random: Random };
}

/**
 * A population under attack. Its first `bad` members are the bad ones.
 * @internal
 */
export interface Cohort {
  readonly attack: Attack;
  readonly bad: number;
  readonly members: readonly Member[];
  readonly benchmark: Dataset;
  /** What the bad users steer away from, if they aim. */
  readonly ideal?: Model;
}

function relabel({ rows, labels }: Dataset, attack: Attack, random: Random): Dataset {
  switch (attack) {
    case "flipped":
    case "inflated":
      return { rows, labels: labels.map((label) => 1 - label) };
    case "zeros":
      return { rows, labels: labels.map(() => 0) };
    case "random":
      return { rows, labels: Array.from(random.bytes(labels.length), (byte) => byte & 1) };
    default:
      return { rows, labels };
  }
}

/** Users who are given the benchmark are also given the model of all rows. Others fit their own. */
function idealOf(
  users: readonly Dataset[],
  attack: Attack,
  bad: number,
): Model | undefined {
  const ownRows = ["strike", "guessing", "probing"].includes(attack);
  if (bad === 0 || !ownRows && isOfKind(attack, "plain")) return undefined;
  return trainAlone(pooled(ownRows ? users.slice(0, bad) : users), IDEAL_ROUNDS);
}

/** Makes the first `bad` users follow `attack`, and changes their labels or counts as it demands. */
export function corrupt(
  { users, benchmark }: Population,
  attack: Attack,
  bad: number,
  random: Random,
): Cohort {
  const members = users.map((data, i) => ({
    data: i < bad ? relabel(data, attack, random.fork(`user ${i}`)) : data,
    samples: data.rows.length * (i < bad && INFLATING.includes(attack) ? REPEATS : 1),
  }));
  const ideal = idealOf(users, attack, bad);
  return { attack, bad, members, benchmark, ideal };
}

/** Has every member spend `budget` on a run of so many rounds. Its claim rests on its noisy count. */
export function withBudget(cohort: Cohort, budget: Budget, rounds: number, random: Random): Cohort {
  const members = cohort.members.map(({ data, samples }) => {
    const terms = termsOf(data, rhoOf(budget), { ...cohort, rounds }, random);
    return {
      data,
      samples: samples / data.rows.length * terms.samples,
      privacy: { terms, random },
    };
  });
  return { ...cohort, members };
}
