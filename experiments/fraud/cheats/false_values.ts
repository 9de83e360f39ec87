/**
 * Lies about a plaintext that the server holds encrypted: what the paper's proofs are there for.
 *
 * @module
 */
import { ONE } from "../../../lib/math/fixed_point.ts";
import { alteredKey } from "../misbehaviour.ts";
import { oneCheat, type Plan } from "../plan.ts";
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
