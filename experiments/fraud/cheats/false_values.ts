/**
 * Lies about a plaintext that the server holds encrypted: what the paper's proofs are there for.
 *
 * @module
 */
import { ONE } from "../../../lib/math/fixed_point.ts";
import { HIGHEST_LEVEL } from "../../../lib/learning/gain.ts";
import { lowerEnd } from "../../../lib/weighting/gain/level.ts";
import { alteredKey, type State } from "../misbehaviour.ts";
import { oneCheat, type Plan, type SettledScene } from "../plan.ts";
import { shiftIntegers } from "./edits.ts";

/** Reveals half its E, and goes on with the weight that this earns. */
export function falseEntropy(): Plan {
  return oneCheat({
    believes: {
      "reveal entropy": ({ key }) => ({
        key: alteredKey(key, { decrypt: (ciphertext) => key.decrypt(ciphertext) / 2n }),
      }),
    },
  });
}

/** Claims the highest level, and proves it of a score that it does not have. Elsewhere, half its E. */
export function falseLevel({ settings }: SettledScene): Plan {
  if (settings.measure !== "gain") return falseEntropy();
  const decrypt = (): bigint => lowerEnd(HIGHEST_LEVEL);
  return oneCheat({
    believes: { "reveal entropy": ({ key }) => ({ key: alteredKey(key, { decrypt }) }) },
  });
}

/** Counts each of its rows 50 times. That changes neither its model nor its mean losses. */
export function inflatedCount(): Plan {
  const repeated = <T>(items: readonly T[]): T[] =>
    Array.from({ length: 50 }, () => items).flat() as T[];
  const inflated = ({ data: { rows, labels } }: State): Partial<State> => ({
    data: { rows: repeated(rows), labels: repeated(labels) },
  });
  return oneCheat({
    believes: { register: inflated, evaluate: inflated, "reveal entropy": inflated },
  });
}

/** Uploads a model whose last parameter is 1 more than in the model that was judged. */
export function falseMaskedModel(): Plan {
  return oneCheat({
    believes: {
      "upload model": ({ localModel }) => ({
        localModel: localModel.with(-1, localModel.at(-1)! + ONE),
      }),
    },
  });
}

/** Under `paper`, reveals an h + r that is 1 too large for each sample in the product step. */
export function falseProductValue(): Plan {
  return oneCheat({
    replies: {
      product: ({ masked }, { state }) => ({
        masked: shiftIntegers(masked, state.data.rows.length, () => ONE * ONE),
      }),
    },
  });
}
