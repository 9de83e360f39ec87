import { type Claim, judge } from "../harness/claims.ts";
import type { FraudRow } from "./run.ts";
import { type Trial, trialsOf } from "./select.ts";

const UNHARMED = "leaves the model within 1e-6 of the plaintext one, or aborts, and leaks nothing";

/** Holds if there are trials, and each of them `passes`. */
function judgeAll(
  trials: readonly Trial[],
  verb: string,
  passes: (trial: Trial) => boolean,
  statement: { id: string; claim: string; criterion: string; paper?: string },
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
  const packed = trials.filter(({ attack }) => ["9b", "9c"].includes(attack.id));

  return [
    judgeAll(upTo(5, "paper"), "stopped", stopped, {
      id: "fraud-paper-proofs",
      claim:
        "The paper's protocol, with the checks that it takes for granted, stops attacks 1 to 5.",
      criterion: `every variant ${UNHARMED}`,
    }),
    judgeAll(upTo(8, "paper").filter(byUsers), "stopped", stopped, {
      id: "fraud-paper-guards",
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
      claim:
        "In both protocols, a server can read private values that it packs into a plausible E.",
      basis: "exact",
      measured: packed.map(({ attack, protocol, leak }) =>
        `${attack.id} on ${protocol}: ${leak ?? "nothing"}`
      ).join("; "),
      criterion: "each attempt recovers at least one value exactly, in one round",
      holds: packed.length > 0 && packed.every(({ leak }) => leak !== undefined),
    }),
  ];
}
