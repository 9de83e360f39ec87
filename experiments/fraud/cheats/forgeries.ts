/**
 * Forged help with CompE. The server's Enc(E) itself becomes false, so PoKE then proves it truly.
 * Each plan has a form for either protocol, and only the exchanges that take place are rewritten.
 *
 * @module
 */
import { DOUBLE_ONE, fixedPolynomial } from "../../../lib/weighting/entropy/fixed_loss.ts";
import { fromBytes } from "../../../lib/math/bytes.ts";
import { toFixed } from "../../../lib/math/fixed_point.ts";
import type { State } from "../misbehaviour.ts";
import { oneCheat, type Plan } from "../plan.ts";
import { shiftCiphertext, shiftIntegers } from "./edits.ts";

/** Small enough to leave E plausible: from a zero model, LL alone is 0.74. */
const DISCOUNT = 0.6;

/** What to add to a sum over `samples`, at the scale of a logit, for E to fall by the discount. */
function cut(samples: number, { terms }: State): bigint {
  const count = terms.settings.reduction === "mean" ? samples : 1;
  return -toFixed(DISCOUNT, "the discount", 54) * BigInt(count);
}

/** Lowers LS: through one Enc(σ(z)) of Eq. 4, or under `hardened` through the inner product. */
export function forgedPolynomial(): Plan {
  const loss = (state: State): bigint =>
    cut(state.terms.benchmarkSamples, state) * DOUBLE_ONE ** 2n;
  return oneCheat({
    replies: {
      cubic: ({ values }, { state }) => ({
        values: shiftCiphertext(state.key.publicKey, values, 0, loss(state)),
      }),
      "inner product": ({ products }, { state }) => {
        const [, , c2] = fixedPolynomial(state.terms.settings);
        return { products: shiftCiphertext(state.key.publicKey, products, 1, loss(state) / c2) };
      },
    },
  });
}

/**
 * Lowers LL through one Enc(y·r). `hardened` has no such product, so there the cheat multiplies by
 * the zero model in place of its own, and opens to match: the linear equation then holds.
 */
export function forgedProduct(): Plan {
  return oneCheat({
    replies: {
      product: ({ labelledMasks }, { state }) => {
        const amount = cut(state.data.rows.length, state);
        return { labelledMasks: shiftCiphertext(state.key.publicKey, labelledMasks, 0, amount) };
      },
      "inner product": ({ products }, { state: { key } }) => {
        const [, product] = key.publicKey.unpackChecked(products);
        return { products: shiftCiphertext(key.publicKey, products, 1, -key.decrypt(product)) };
      },
      "inner product open": ({ openings }, { state: { key }, heard, said }) => {
        const e = fromBytes(heard["inner product open"].challenge);
        const theta = key.publicKey.unpackChecked(said["encrypted model"].model);
        return {
          openings: shiftIntegers(openings, theta.length, (j) => -e * key.decrypt(theta[j])),
        };
      },
    },
  });
}
