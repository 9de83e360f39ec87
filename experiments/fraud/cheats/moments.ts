/**
 * Uploads that no data give.
 *
 * @module
 */
import { DOUBLE_ONE } from "../../../lib/weighting/entropy/fixed_loss.ts";
import type { Misbehaviour } from "../misbehaviour.ts";
import { shiftCiphertext } from "./edits.ts";

/**
 * Lowers the moment A₀₀ by `excess` times the number of samples. Above 1, that makes LL negative
 * around the zero model, and buys a low E and so most of the weight.
 */
export function falseMoment(excess: number): Misbehaviour {
  return {
    replies: {
      register({ upload }, { state: { key, terms, data } }) {
        const amount = BigInt(Math.round(1000 * excess * data.rows.length)) * DOUBLE_ONE / 1000n;
        return { upload: shiftCiphertext(key.publicKey, upload, terms.features + 1, -amount) };
      },
    },
  };
}
