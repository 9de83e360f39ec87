import { type Claim, judge, type Statement } from "../harness/claims.ts";
import type { FraudRow } from "./run.ts";
import { type Trial, trialsOf } from "./select.ts";

const UNHARMED = "leaves the model within 1e-6 of the plaintext one, or aborts, and leaks nothing";

/** Holds if there are trials, and each of them `passes`. */
function judgeAll(
  trials: readonly Trial[],
  verb: string,
  passes: (trial: Trial) => boolean,
  statement: Omit<Statement, "basis"> & { criterion: string; paper?: string },
): Claim {
  const failed = trials.filter((trial) => !passes(trial));
  const exceptions = [...new Set(failed.map(({ attack }) => attack.id))].join(", ");
  return judge({
    ...statement,
    basis: "exact",
    measured: `${trials.length - failed.length} of ${trials.length} ${verb}` +
      (exceptions && `; not ${exceptions}`),
    holds: trials.length > 0 && failed.length === 0,
  });
}

export function claims(rows: readonly FraudRow[]): Claim[] {
  const trials = trialsOf(rows);
  const upTo = (last: number, protocol: string): Trial[] =>
    trials.filter((trial) => trial.protocol === protocol && trial.number <= last);
  const byUsers = ({ attack }: Trial): boolean => attack.cheats > 0;
  const stopped = ({ outcome }: Trial): boolean => outcome === "stopped";
  const packed = trials.filter(({ attack, protocol }) =>
    ["9b", "9c"].includes(attack.id) && protocol !== "gain"
  );

  return [
    judgeAll(upTo(5, "paper"), "stopped", stopped, {
      id: "fraud-paper-proofs",
      claim:
        "The paper's protocol, with the checks that it takes for granted, stops attacks 1 to 5.",
      criterion: `every variant ${UNHARMED}`,
    }),
    judgeAll(upTo(8, "paper").filter(byUsers), "stopped", stopped, {
      id: "fraud-paper-guards",
      origin: "paper",
      claim: "The paper's protocol guards against users' fraudulent messages.",
      paper: "argued, not tested",
      criterion: `every attack by users ${UNHARMED}`,
    }),
    judgeAll(upTo(8, "hardened"), "stopped", stopped, {
      id: "fraud-hardened-stops",
      claim: "The hardened protocol stops attacks 1 to 8.",
      criterion: `every variant ${UNHARMED}`,
    }),
    judgeAll(
      upTo(8, "hardened").filter(byUsers),
      "named",
      (trial) => trial.culprit_named && trial.model_error !== null,
      {
        id: "fraud-hardened-names",
        claim: "The hardened protocol names a cheating user, and finishes the round.",
        criterion: "in every attack by users; to blame an honest user fails the experiment",
      },
    ),
    judgeAll(trials.filter(({ attack }) => attack.id === "9a"), "stopped", stopped, {
      id: "fraud-echo-refused",
      claim:
        "In both protocols, a user will not decrypt its own data when sent that in place of E.",
      criterion: "the server recovers no value",
    }),
    judge({
      id: "fraud-entropy-leaks",
      shows: "leak",
      claim:
        "In both protocols, a server can read private values that it packs into a plausible E.",
      basis: "exact",
      measured: packed.map(({ attack, protocol, leak }) =>
        `${attack.id} on ${protocol}: ${leak ?? "nothing"}`
      ).join("; "),
      criterion: "each attempt recovers at least one value exactly, in one round",
      holds: packed.length > 0 && packed.every(({ leak }) => leak !== undefined),
    }),
    ...claimsOnWeights(trials),
    ...claimsOnGridsAndScalings(trials),
    ...claimsOnLattice(trials),
  ];
}

/** None, for results from before there was `gain`. */
function claimsOnWeights(trials: readonly Trial[]): Claim[] {
  const against = (gain: boolean, ...ids: string[]): Trial[] =>
    trials.filter(({ attack, protocol }) =>
      ids.includes(attack.id) && (protocol === "gain") === gain
    );
  if (!trials.some(({ protocol }) => protocol === "gain")) return [];
  const [forged] = against(true, "9c");
  return [
    judgeAll(against(false, "10a", "10b"), "leak", ({ leak }) => leak !== undefined, {
      id: "fraud-sum-leaks",
      shows: "leak",
      claim: "Under the paper's weights, a server can read single models from the exact sum.",
      criterion: "attacks 10a and 10b each recover values, in both protocols",
    }),
    judgeAll(
      against(true, "10a", "10b", "12a"),
      "stopped",
      ({ outcome }) => outcome === "stopped",
      {
        id: "fraud-gain-sum",
        claim: "Under gain, splitting the sum, forged weights and two radii recover nothing.",
        criterion: "attacks 10a, 10b and 12a recover no value",
      },
    ),
    judge({
      id: "fraud-gain-score",
      shows: "leak",
      claim: "Under gain, a forged score yields at most 4 bits an attempt.",
      basis: "exact",
      measured: forged?.leak ?? "nothing",
      criterion: "attack 9c gets its answer, and that holds at most 4 bits",
      holds: Number(forged?.leak?.match(/(\d+) bits/)?.[1]) <= 4,
    }),
    judgeAll(
      against(true, "11", "12b"),
      "named",
      (trial) => trial.culprit_named && trial.outcome === "stopped",
      {
        id: "fraud-gain-names",
        claim: "Under gain, a false level and an update beyond the radius are named.",
        criterion: `attacks 11 and 12b name the cheat, and each ${UNHARMED}`,
      },
    ),
  ];
}

/** None, for results from before these attacks. */
function claimsOnGridsAndScalings(trials: readonly Trial[]): Claim[] {
  const of = (id: string): Trial[] => trials.filter(({ attack }) => attack.id === id);
  if (["10c", "12c", "12d"].every((id) => of(id).length === 0)) return [];
  const stopped = ({ outcome }: Trial): boolean => outcome === "stopped";
  return [
    judgeAll(of("10c").filter(({ protocol }) => protocol === "gain"), "stopped", stopped, {
      id: "fraud-gain-grid",
      claim: "Under gain, forged weights recover nothing from users who train in float16.",
      criterion: "attack 10c recovers no value",
    }),
    judgeAll(of("12c"), "stopped", stopped, {
      id: "fraud-scaling-signed",
      claim: "Users who sign their scaling cannot be told different ones.",
      criterion: "attack 12c recovers no value, under any weights",
    }),
    judgeAll(of("12d"), "leak", ({ leak }) => leak !== undefined, {
      id: "fraud-scaling-unsigned",
      shows: "leak",
      claim:
        "Where users accept the unsigned form of older releases, two scalings show one user's update.",
      criterion: "attack 12d recovers values, under any weights",
    }),
  ];
}

/** None, for results from before that carrier. */
function claimsOnLattice(trials: readonly Trial[]): Claim[] {
  if (!trials.some(({ protocol }) => protocol === "lattice")) return [];
  const of = (...ids: string[]): Trial[] => trials.filter(({ attack }) => ids.includes(attack.id));
  const stopped = ({ outcome }: Trial): boolean => outcome === "stopped";
  const finished = (trial: Trial): boolean => stopped(trial) && trial.model_error !== null;
  const [[leaver], [wide], [ternary]] = [of("15c"), of("18a"), of("18b")];
  return [
    judgeAll(of("14a", "14b", "15a", "15b"), "named", (one) => one.culprit_named && finished(one), {
      id: "fraud-lattice-names",
      claim: "The lattice carrier names a false sketch or key, and a wrapping or spiky update.",
      criterion: "attacks 14a to 15b name the cheat, and end within 1e-6 of the plaintext model",
    }),
    judge({
      id: "fraud-lattice-pauses",
      claim: "A cheat who leaves on seeing the projection cannot keep trying.",
      basis: "exact",
      measured: leaver?.found ?? "nothing",
      criterion: "in attack 15c all three departures are counted, and the cheat is then paused",
      holds: leaver?.found === "3 departures counted, then a pause" && finished(leaver),
    }),
    judgeAll(of("15d"), "admitted", (trial) => !stopped(trial) && !trial.culprit_named, {
      id: "fraud-lattice-slack",
      shows: "weakness",
      claim: "The lattice carrier admits an update that is a quarter longer than the radius.",
      criterion: "attack 15d enters the model, and nobody is named",
    }),
    judgeAll(of("16a", "16b", "17a", "17b"), "stopped", stopped, {
      id: "fraud-lattice-server",
      claim: "A false link, two projections and two models tell the server no private value.",
      criterion: "attacks 16 and 17 recover no value",
    }),
    judge({
      id: "fraud-lattice-keys",
      claim: "With weights 16, 1 and 1, the sum of the lattice keys does not open an upload.",
      basis: "exact",
      measured: `${wide?.found ?? "no key guessed"}; of a ternary key, ${
        parseInt(ternary?.found ?? "0")
      }`,
      criterion: "attack 18a recovers no value, and its control 18b with ternary keys does",
      holds: wide !== undefined && finished(wide) && ternary?.leak !== undefined,
    }),
  ];
}
