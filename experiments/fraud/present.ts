import type { Experiment } from "../harness/experiment.ts";
import { formatNumber } from "../harness/statistics.ts";
import type { Table } from "../harness/table.ts";
import { claims } from "./claims.ts";
import { type FraudRow, measurement, PROTOCOLS, SCALE } from "./run.ts";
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
      "sums of a feature over the samples under hardened. Only users can be named: a user that " +
      "catches the server refuses to go on. Hardened has no polynomial reply or label product, " +
      "so there 6a and 6b forge its inner product.",
    header: [
      "Attack",
      ...PROTOCOLS.flatMap((protocol) => [`Against ${protocol}`, "Named", "Error"]),
    ],
    rows: Array.from(
      Map.groupBy(trialsOf(rows), ({ attack }) => attack),
      ([{ id, title }, trials]) => [`(${id}) ${title}`, ...trials.flatMap(cellsOf)],
    ),
  };
}

export const fraud: Experiment<FraudRow> = {
  id: "fraud",
  title: "Which attacks does each protocol stop?",
  origin: "ours",
  summary: "The paper argues that its proofs stop fraudulent messages, but runs no attack. Here " +
    "nine kinds of misbehaviour, with their variants, each run for one round against both " +
    "protocols. The parties are the ordinary ones, with real keys, and a cheat sees every proof " +
    "through to the server's last equation. Outcomes are read off the final model and off what " +
    "the server recovered. Not tried, because neither protocol stops them: data fabricated at " +
    "Setup, and a bad model that stays within the bounds on its norm and on E.",
  measurement,
  scale: () =>
    `4 users (7 where two collude) of ${SCALE.samples} samples, ${SCALE.benchmarkSamples} ` +
    `benchmark samples, at most ${SCALE.features} features, ${SCALE.keyBits}-bit keys`,
  tables: (rows) => [fraudTable(rows)],
  claims,
};
