// The paper's claims are reproduced or not. Ours are findings, and the two are never added up.
import { type Claim, VERDICTS } from "./claims.ts";
import type { Experiment } from "./experiment.ts";

/**
 * A claim, and whose it is.
 * @internal
 */
export type OwnedClaim = Claim & Pick<Experiment, "origin">;

const FINDINGS = {
  "holds": ["holds", "hold"],
  "leak": ["shows a leak", "show a leak"],
  "weakness": ["shows a weakness", "show a weakness"],
  "does not hold": ["does not hold", "do not hold"],
  "not judged": ["is not judged", "are not judged"],
} as const;

/** What a reader is told of a claim: the verdict on one of the paper's, and for ours what it found. */
export function outcomeOf(
  { origin, verdict, shows }: OwnedClaim,
): Claim["verdict"] | "holds" | "leak" | "weakness" | "does not hold" | "not judged" {
  if (origin === "paper") return verdict;
  if (verdict === "reproduced") return shows ?? "holds";
  return verdict === "not reproduced" ? "does not hold" : "not judged";
}

/** "9 reproduced, 8 not reproduced" for the paper's, "20 hold, 1 shows a leak" for ours. */
export function countOutcomes(claims: readonly OwnedClaim[]): string {
  const wordings = [
    ...VERDICTS.map((verdict) => [verdict, [verdict, verdict]] as const),
    ...Object.entries(FINDINGS),
  ];
  return wordings.flatMap(([outcome, [one, several]]) => {
    const count = claims.filter((claim) => outcomeOf(claim) === outcome).length;
    return count > 0 ? [`${count} ${count === 1 ? one : several}`] : [];
  }).join(", ");
}

/** Both counts on one line, or "" if there are no claims. */
export function tally(claims: readonly OwnedClaim[]): string {
  return Object.entries({ paper: "The paper's claims", ours: "Our own findings" })
    .flatMap(([origin, heading]) => {
      const counts = countOutcomes(claims.filter((claim) => claim.origin === origin));
      return counts ? [`${heading}: ${counts}`] : [];
    }).join(". ");
}
