import type { Experiment, Headline } from "../harness/experiment.ts";
import { formatNumber } from "../../lib/report/statistics.ts";
import type { Table } from "../../lib/report/table.ts";
import { aimsAtLattice, aimsAtWeights } from "./attacks.ts";
import { claims } from "./claims.ts";
import {
  DEFENCES,
  type FraudRow,
  LATTICE_KEY_BITS,
  measurement,
  PROTOCOLS,
  SCALE,
  SPLIT_SAMPLES,
} from "./run.ts";
import { type Trial, trialsOf } from "./select.ts";

function cellsOf({ attack, outcome, leak, culprit_named, model_error }: Trial): string[] {
  return [
    outcome === "stopped" ? outcome : `SUCCEEDED${leak ? `: ${leak}` : ""}`,
    attack.cheats === 0 ? "–" : culprit_named ? "yes" : "no",
    model_error === null ? "–" : formatNumber(model_error, 2),
  ];
}

export function fraudTable(rows: readonly FraudRow[]): Table {
  return {
    id: "fraud",
    title: "What each protocol stops",
    caption: "The error is the largest difference in any parameter from a plaintext round in " +
      "which the aggregated users all behave; a dash means that the round aborted. An attack " +
      "succeeds if the error is above 1e-6, or if the server gets private values, which are " +
      "counted for one user in one round. In 9b these are labels and features under paper, and " +
      "sums of a feature over the samples under hardened. “Named” says whether the cheat was identified. " +
      "Only users can be named: a user that " +
      "catches the server refuses to go on. Hardened has no polynomial reply or label product, " +
      "so there 6a and 6b forge its inner product.",
    header: [
      "Attack",
      ...PROTOCOLS.flatMap((protocol) => [`Against ${protocol}`, "Named", "Error"]),
    ],
    rows: Array.from(
      Map.groupBy(
        trialsOf(rows).filter(({ number, protocol }) => number <= 9 && protocol !== "gain"),
        ({ attack }) => attack,
      ),
      ([{ id, title }, trials]) => [`(${id}) ${title}`, ...trials.flatMap(cellsOf)],
    ),
  };
}

function verdictOf({ outcome, leak, held, culprit_named }: Trial): string {
  if (outcome === "stopped") return culprit_named ? "stopped, and named" : "stopped";
  return leak ? `LEAKED ${leak}` : held ? `HELD ${held}` : "SUCCEEDED";
}

export function weightsTable(rows: readonly FraudRow[]): Table {
  const trials = trialsOf(rows).filter(({ attack }) => aimsAtWeights(attack));
  return {
    id: "fraud-gain",
    title: "Attacks on the weights",
    caption:
      "Paper and hardened weigh by cross-entropy, and gain runs under hardened. In 10a the " +
      `server follows the protocol; its three users have ${SPLIT_SAMPLES.slice(0, 3).join(", ")} ` +
      "samples, and a value counts if it is found to within 1e-6. Under gain, 9c learns which of " +
      "16 intervals one value lies in. Where there is no level, 11 is a false entropy, and where " +
      "no radius is announced, 12a alters the bound in the terms and 12b is a huge model. In 13 " +
      "one user of four counts its rows 50 times; its fair share is 25%.",
    header: ["Attack", ...DEFENCES.map((defence) => `Against ${defence}`)],
    rows: Array.from(
      Map.groupBy(trials, ({ attack }) => attack),
      ([{ id, title }, trials]) => [`(${id}) ${title}`, ...trials.map(verdictOf)],
    ),
  };
}

export function latticeTable(rows: readonly FraudRow[]): Table {
  return {
    id: "fraud-lattice",
    title: "Attacks on the lattice carrier",
    caption: `Under gain, with ${LATTICE_KEY_BITS}-bit Paillier keys unless others are set, and ` +
      "3 users where the server cheats. In 14 and 15 the cheat goes through with every proof, " +
      "but for 15c, which takes three rounds. The sketch's radius is 1.25 times the update's, so " +
      "15d is within what the carrier admits. In 18 the server guesses the heaviest user's key " +
      "from the sum of the keys, and decrypts that user's upload with it; 18b is no attack on " +
      "the carrier, whose keys are wide for this reason.",
    header: ["Attack", "Outcome", "Also found"],
    rows: trialsOf(rows).filter(({ attack }) => aimsAtLattice(attack)).map((trial) => [
      `(${trial.attack.id}) ${trial.attack.title}`,
      verdictOf(trial),
      trial.found ?? "–",
    ]),
  };
}

function headline(rows: readonly FraudRow[]): Headline {
  const trials = trialsOf(rows);
  const [paper, hardened] = PROTOCOLS.map((protocol) => {
    const own = trials.filter((trial) =>
      trial.protocol === protocol && trial.number <= 8 && trial.attack.cheats > 0
    );
    const stopped = own.filter(({ outcome }) => outcome === "stopped").length;
    return { tried: own.length, stopped: stopped === own.length ? "all of them" : `${stopped}` };
  });
  const tried = DEFENCES.filter((defence) => trials.some(({ protocol }) => protocol === defence));
  const leaking = tried.filter((defence) =>
    trials.some(({ protocol, leak }) => protocol === defence && leak)
  );
  const where = leaking.length === tried.length ? "each protocol" : leaking.join(" and ");
  return {
    rank: 3,
    sentence:
      `We had users forge their messages in ${paper.tried} ways, and the paper's protocol ` +
      `stops ${paper.stopped}.`,
    sequel: [
      `Our hardened protocol stops ${hardened.stopped}.`,
      leaking.length === 0
        ? "No attack by the server read anything private."
        : `A cheating server can still read some private values, under ${where}.`,
    ],
  };
}

export const fraud: Experiment<FraudRow> = {
  id: "fraud",
  title: "Which attacks does each protocol stop?",
  origin: "ours",
  summary: "The paper argues that its proofs stop fraudulent messages, but runs no attack. Here " +
    "nine kinds of misbehaviour, with their variants, each run for one round against both " +
    "protocols. Further attacks aim at the weights and at the lattice carrier. The parties are the ordinary ones, with real keys, and a cheat sees every proof " +
    "through to the server's last equation. Outcomes are read off the final model and off what " +
    "the server recovered. Not tried, because neither protocol stops them: data fabricated at " +
    "Setup, and a bad model that stays within the bounds on its norm and on E.",
  measurement,
  scale: () =>
    `4 users (7 where two collude) of ${SCALE.samples} samples, ${SCALE.benchmarkSamples} ` +
    `benchmark samples, at most ${SCALE.features} features, ${SCALE.keyBits}-bit keys`,
  tables: (rows) => [
    fraudTable(rows),
    ...rows.some(({ protocol }) => protocol === "gain") ? [weightsTable(rows)] : [],
    ...rows.some(({ protocol }) => protocol === "lattice") ? [latticeTable(rows)] : [],
  ],
  claims,
  headline,
};
