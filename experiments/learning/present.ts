import type { Experiment, Headline } from "../harness/experiment.ts";
import { formatNumber, formatPercent, mean } from "../../lib/report/statistics.ts";
import type { Table } from "../../lib/report/table.ts";
import { claims } from "./claims.ts";
import { ENCRYPTED, HEADLINE, type Scale, SWEEP } from "./design.ts";
import { figures } from "./figures.ts";
import { DEFAULT_ALPHA, type Method } from "./methods.ts";
import { type LearningRow, measurement } from "./run.ts";
import { finalValues, METHOD_NAMES } from "./select.ts";

function methodsTable(rows: readonly LearningRow[]): Table {
  const spread = (values: number[], format: (value: number) => string): string =>
    values.length === 0
      ? "–"
      : `${format(mean(values))} (${format(Math.min(...values))}–${format(Math.max(...values))})`;
  const fixed = (value: number): string => value.toFixed(3);
  return {
    id: "learning",
    title: "The methods after the last round",
    caption: `All labels are flipped for ${formatPercent(HEADLINE.noisyShare, 0)} of the users. ` +
      "The mean over the seeds, then the least and greatest. Computed in plaintext.",
    header: ["Method", "α", "Test loss", "Test AUC", "Noisy users' weight"],
    rows: (Object.keys(METHOD_NAMES) as Method[]).map((method) => [
      METHOD_NAMES[method],
      String(DEFAULT_ALPHA[method] ?? "–"),
      spread(finalValues(rows, method, "test_loss"), fixed),
      spread(finalValues(rows, method, "test_auc"), fixed),
      spread(finalValues(rows, method, "noisy_weight"), (share) => formatPercent(share, 2)),
    ]),
  };
}

function encryptedTable(rows: readonly LearningRow[]): Table {
  return {
    id: "learning-encrypted",
    title: "Our cross-entropy under encryption",
    caption: "The paper's protocol with 1024-bit keys; the noisy users have all labels flipped. " +
      "The model error is the largest difference " +
      "in any parameter from a separate plaintext run on the same users.",
    header: ["Round", "Noisy users", "Their weight", "Test loss", "Test AUC", "Model error"],
    rows: rows.filter(({ part }) => part === "encrypted").map((row) => [
      String(row.round),
      formatPercent(row.noisy_share, 0),
      formatPercent(row.noisy_weight!, 2),
      row.test_loss!.toFixed(4),
      row.test_auc?.toFixed(4) ?? "–",
      formatNumber(row.model_error!, 2),
    ]),
  };
}

function describe({ users, samples, benchmarkSamples, rounds }: Scale): string {
  return `${users} users of ${samples} samples, ${benchmarkSamples} benchmark samples, ${rounds} rounds`;
}

function headline(rows: readonly LearningRow[]): Headline {
  const [ours, plain] = (["default", "fedavg"] as const).map((method) => ({
    weight: mean(finalValues(rows, method, "noisy_weight")),
    loss: mean(finalValues(rows, method, "test_loss")).toFixed(3),
  }));
  return {
    rank: 2,
    sentence: "When some users have every label wrong, the paper's weights " +
      `${ours.weight < plain.weight ? "cut" : "take"} their share of the model from ` +
      `${formatPercent(plain.weight, 0)} to ${formatPercent(ours.weight)}.`,
    sequel: [
      `The loss is then ${ours.loss}, where plain averaging gets ${plain.loss}.`,
      "That is with our reading of the paper's formula, which has a mean where the paper prints a sum.",
    ],
    figure: "learning-rounds",
  };
}

export const learning: Experiment<LearningRow> = {
  id: "learning",
  title: "Do the weights improve the model?",
  origin: "ours",
  summary:
    "The paper measures cost only. Here some users, the noisy ones, have labels flipped, and the model is " +
    "scored on clean rows that nobody trains on. FedAvg weighs by data size. Eq. 5 as printed " +
    "sums a loss that skips label 0. FOCUS is the credibility of the paper's §2.3, on the summed true loss. " +
    "Our cross-entropy is Eq. 5 on the mean binary loss. Central training takes the same gradient " +
    "steps on all users' rows with their true labels. The sweeps run in plaintext, and one " +
    "configuration runs under encryption to show that the two agree.",
  measurement,
  scale: (profile) =>
    `${describe(SWEEP[profile])}, ${SWEEP[profile].repeats} seeds; ` +
    `under encryption ${describe(ENCRYPTED[profile])}`,
  figures,
  tables: (rows) => [methodsTable(rows), encryptedTable(rows)],
  claims,
  headline,
};
