import type { Profile } from "../harness/measurement.ts";
import { type Attack, ATTACKS, isOfKind, KINDS } from "./attacks.ts";
import { RULE_NAMES, type RuleName } from "./rules.ts";
import type { Sizes, SplitName } from "./splits.ts";

export interface Scale extends Sizes {
  readonly rounds: number;
  /** The independent draws of the users' rows. */
  readonly repeats: number;
}

export const SCALES: Readonly<Record<Profile, Scale>> = {
  quick: { users: 20, samples: 40, rounds: 6, repeats: 1 },
  paper: { users: 20, samples: 300, rounds: 20, repeats: 5 },
};

/** What is varied around a split and an attack. */
export interface Conditions {
  /** The bad users, under any attack but `none`. */
  readonly bad: number;
  readonly benchmarkSamples: number;
  /** What the odds of class 1 in the benchmark are multiplied by. */
  readonly bias: number;
}

export const USUAL: Conditions = { bad: 6, benchmarkSamples: 500, bias: 1 };

/** How far `gain` may fall behind the good users' FedAvg. All were set before the seeds were run. */
export interface Target extends Conditions {
  /** With no bad users: the greatest excess of the last release's rule, rounded up. */
  readonly honest: number;
  /** Under attacks that do not learn the benchmark. */
  readonly blind: number;
  /** Under those that do. */
  readonly informed: number;
}

/** The heat map's conditions. */
export const TARGETS: readonly Target[] = [
  { ...USUAL, honest: 0.004, blind: 0.015, informed: 0.025 },
  { ...USUAL, benchmarkSamples: 100, honest: 0.002, blind: 0.025, informed: 0.08 },
];
/** The most weight that idle users may hold on the even split. */
export const IDLE_SHARE = 0.45;

export const EVERY_ATTACK = Object.keys(ATTACKS) as Attack[];

/** The split on which the sweeps run. */
export const SWEPT_SPLIT: SplitName = "label";
/** The rules that run on every draw, and in the sweeps. */
const LEADERS: readonly RuleName[] = ["gain", "fltrust"];
/** The sweeps and the other rules, which lose by far more than draws differ, get this many. */
export const FULL_REPEATS = 2;
const SWEPT_ATTACKS: readonly Attack[] = ["none", "reversed", "little", "adapted", "anti-fltrust"];

/** The attacks that the other rules meet. One that is adapted to a leader would only flatter them. */
const COMMON_ATTACKS: Readonly<Record<Profile, readonly Attack[]>> = {
  quick: ["none", "zeros", "reversed"],
  paper: KINDS.plain,
};

/** Whether a rule runs against an attack. */
export function meets(rule: RuleName, attack: Attack, profile: Profile): boolean {
  if (rule === "fltrust") return isOfKind(attack, "plain") || attack === "anti-fltrust";
  return rule === "gain" || COMMON_ATTACKS[profile].includes(attack);
}

/** Conditions, and the rules and attacks that run under them. */
export interface Block extends Conditions {
  readonly rules: readonly RuleName[];
  readonly attacks: readonly Attack[];
}

export const SWEEPS: readonly Block[] = [
  ...[3, 9, 12].map((bad) => ({ bad })),
  ...[25, 50, 2000].map((benchmarkSamples) => ({ benchmarkSamples })),
  ...[0.25, 0.5, 2, 4].map((bias) => ({ bias })),
].map((change) => ({ ...USUAL, ...change, rules: LEADERS, attacks: SWEPT_ATTACKS }));

/** What runs on one draw of one split. `repeat` counts from 1. */
export function blocksOf(split: SplitName, repeat: number): Block[] {
  const full = repeat <= FULL_REPEATS;
  const rules = full ? RULE_NAMES : LEADERS;
  const grid = TARGETS.map((target) => ({ ...target, rules, attacks: EVERY_ATTACK }));
  return full && split === SWEPT_SPLIT ? [...grid, ...SWEEPS] : grid;
}

/** The runs of `gain` under encryption: smaller federations, under the usual conditions. */
export const ENCRYPTED: Readonly<
  Record<
    Profile,
    Omit<Scale, "repeats"> & {
      readonly bad: number;
      readonly cases: readonly (readonly [SplitName, Attack])[];
    }
  >
> = {
  quick: { users: 4, bad: 1, samples: 40, rounds: 2, cases: [["label", "zeros"]] },
  paper: {
    users: 10,
    bad: 3,
    samples: 300,
    rounds: 5,
    cases: [["even", "zeros"], ["label", "none"], ["feature", "inflated"], ["rare", "flipped"]],
  },
};
