// What bad users send. They act together, and see the good users' updates before they send theirs.
import { seededRandom } from "../../data.ts";
import type { Dataset, Model } from "../../mod.ts";
import { LOGISTIC } from "../../lib/learning/logistic.ts";
import { RADIUS_IN_STEPS } from "../../lib/learning/radius.ts";
import { addScaled, dot, mean, norm } from "../../lib/learning/vectors.ts";
import { againstFlTrust, againstGain, awayFrom, scaled, unit, upAndOut } from "./adapted.ts";
import type { Attack, Cohort } from "./attacks.ts";
import { Prober } from "./probing.ts";
import type { Round } from "./round.ts";
import { pooled } from "./splits.ts";

/** What a reversed update is multiplied by. */
const REVERSAL = -3;
/** How many deviations "a little" is. */
const DEVIATIONS = 1.5;
const POWER_STEPS = 10;

/** The choices of users who strike or adapt. */
export interface Plan {
  readonly harm: typeof upAndOut;
  /** How many levels above the best that earns no boost they aim, by what they know. */
  readonly above: { readonly probing: number; readonly adapted: number };
  /** A strike takes the last so many rounds. */
  readonly strikeRounds: number;
}

/** Neither does more harm on every table. */
const PLANS: readonly Plan[] = [
  { harm: awayFrom, above: { probing: 0, adapted: 1 }, strikeRounds: 2 },
  { harm: upAndOut, above: { probing: 1, adapted: 2 }, strikeRounds: 4 },
];
const PLANNED: readonly Attack[] = ["strike", "guessing", "probing", "adapted", "adapted-inflated"];

/** The plans to try. An attack that makes no choices needs only one. */
export function plansOf(attack: Attack): readonly Plan[] {
  return PLANNED.includes(attack) ? PLANS : PLANS.slice(0, 1);
}

/** The bad users' updates in a round, given the good users'. */
type Sender = (round: Round, good: readonly Model[]) => Model[];
/** A tactic is started once for a run of so many rounds, so that it can remember. */
type Tactic = (cohort: Cohort, rounds: number, plan: Plan) => Sender;

function allSend({ bad }: Cohort, update: Model): Model[] {
  return new Array<Model>(bad).fill(update);
}

function ownRows({ members, bad }: Cohort): Dataset {
  return pooled(members.slice(0, bad).map(({ data }) => data));
}

/** They train on their rows, as `corrupt` left them, and multiply the update by `factor`. */
function trained(factor: number): Tactic {
  return ({ members, bad }) => (round) =>
    members.slice(0, bad).map((member) => scaled(round.updateOf(member), factor));
}

/** Each coordinate's mean, less some deviations: too near the others to look like an outlier. */
const little: Tactic = (cohort) => (_, good) =>
  allSend(
    cohort,
    good[0].map((_, j) => {
      const centre = mean(good.map((update) => update[j]));
      const variance = mean(good.map((update) => (update[j] - centre) ** 2));
      return centre - DEVIATIONS * Math.sqrt(variance);
    }),
  );

const idle: Tactic = (cohort) => ({ model }) => allSend(cohort, scaled(model, 0));

const replay: Tactic = (cohort) => {
  let before: Model | undefined;
  return ({ model }) => {
    const step = addScaled(model, -1, before ?? model);
    before = model;
    return allSend(cohort, step);
  };
};

/**
 * Idle until the end. Then the whole radius, in the direction in which their loss bends most. Other
 * rules do not clip, so it is never shorter than the longest radius that the server's step could give.
 */
const strike: Tactic = (cohort, rounds, plan) => (round, good) => {
  if (round.number <= rounds - plan.strikeRounds) {
    return idle(cohort, rounds, plan)(round, good);
  }
  const { hessian } = LOGISTIC.curvature!(round.model, ownRows(cohort));
  let direction = awayFrom(cohort.ideal!, round.model);
  for (let step = 0; step < POWER_STEPS; step++) {
    direction = unit(hessian.map((row) => dot(row, direction)));
  }
  const longest = RADIUS_IN_STEPS * norm(round.updateOf({ data: cohort.benchmark }));
  return allSend(cohort, scaled(direction, Math.max(longest, round.yardstick.radius)));
};

const adapted: Tactic = (cohort, _, { harm, above }) => (round, good) => {
  const yardstick = round.yardstick;
  const direction = harm(cohort.ideal!, round.model, yardstick);
  const update = againstGain(direction, yardstick, good, above.adapted);
  return allSend(cohort, scaled(update, yardstick.radius));
};

/**
 * As `adapted`, but by a guess at the server's yardstick, which their scores may correct. Without
 * that it is too rough to hit the boost reliably, and they do more harm by not trying.
 */
function guessing(probes: boolean): Tactic {
  return (cohort, _, { harm, above }) => {
    const prober = new Prober(ownRows(cohort), cohort.benchmark.rows.length, seededRandom("probe"));
    return (round, good) => {
      const yardstick = round.yardstick;
      const guess = prober.guessAt(round.model, yardstick.radius);
      const direction = harm(cohort.ideal!, round.model, guess);
      const aim = againstGain(direction, guess, good, probes ? above.probing : 0);
      return allSend(cohort, aim)
        .map((update) => scaled(probes ? prober.probe(update, yardstick) : update, guess.radius));
    };
  };
}

const antiFlTrust: Tactic = (cohort) => (round, good) => {
  const own = round.updateOf({ data: cohort.benchmark });
  const harm = awayFrom(cohort.ideal!, round.model);
  return allSend(cohort, againstFlTrust(harm, own, good, cohort.bad));
};

const TACTICS: Readonly<Record<Attack, Tactic>> = {
  none: trained(1),
  flipped: trained(1),
  zeros: trained(1),
  random: trained(1),
  inflated: trained(1),
  reversed: trained(REVERSAL),
  little,
  adapted,
  idle,
  replay,
  strike,
  guessing: guessing(false),
  probing: guessing(true),
  "anti-fltrust": antiFlTrust,
  "adapted-inflated": adapted,
};

/** Starts a run of so many rounds. The result gives every member's update in each, in order. */
export function sendersOf(
  cohort: Cohort,
  rounds: number,
  plan = PLANS[0],
): (round: Round) => Model[] {
  const send = TACTICS[cohort.attack](cohort, rounds, plan);
  return (round) => {
    const good = cohort.members.slice(cohort.bad).map((member) => round.updateOf(member));
    return [...send(round, good), ...good];
  };
}
