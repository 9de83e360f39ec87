// The views of learning.csv that its figures, table and claims share.
import { HEADLINE, type Noise } from "./design.ts";
import { DEFAULT_ALPHA, type Method } from "./methods.ts";
import type { LearningRow } from "./run.ts";

export const METHOD_NAMES: Readonly<Record<Method, string>> = {
  default: "Our cross-entropy",
  fedavg: "FedAvg",
  printed: "Eq. 5 as printed",
  focus: "FOCUS",
  central: "Central, clean labels",
  "default-exact": "Our cross-entropy, exact loss",
};

/** The plaintext rows at each method's default α. */
export function atDefaultAlpha(rows: readonly LearningRow[]): LearningRow[] {
  return rows.filter(({ part, method, alpha }) =>
    part === "plaintext" && alpha === DEFAULT_ALPHA[method as Method]
  );
}

export function atLastRound(rows: readonly LearningRow[]): LearningRow[] {
  const plaintext = rows.filter(({ part }) => part === "plaintext");
  const last = Math.max(...plaintext.map(({ round }) => round!));
  return plaintext.filter(({ round }) => round === last);
}

/** Results of version 0.1 also vary the share of noisy users, and are still shown in full. */
export function variesNoisyShare(rows: readonly LearningRow[]): boolean {
  return rows.some((row) => row.noisy_share === 0);
}

export function under(rows: readonly LearningRow[], noise: Noise = HEADLINE): LearningRow[] {
  return rows.filter((row) =>
    row.noisy_share === noise.noisyShare && row.flip_rate === noise.flipRate
  );
}

/** A method's value after the last round, for each repeat in order. */
export function finalValues(
  rows: readonly LearningRow[],
  method: Method,
  column: "test_loss" | "test_auc" | "noisy_weight",
  noise: Noise = HEADLINE,
): number[] {
  return under(atLastRound(atDefaultAlpha(rows)), noise)
    .flatMap((row) => row.method === method ? row[column] ?? [] : []);
}
