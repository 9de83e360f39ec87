/**
 * The mutual cross-entropy from moments. The loss is quadratic, so its sum over a data set is
 *
 *     c0·A₀₀ + θ·b + c2·θᵀAθ        with A = Σ w·x·xᵀ and b = Σ (c1·w - y)·x,
 *
 * where w is 1 under the `binary` loss and y under `one-sided`. For LL the server knows θ and holds
 * Enc(A) and Enc(b). For LS it knows A and b, holds Enc(θ), and needs one proved inner product.
 * Neither depends on the number of samples, and no reply is left unproved.
 *
 * @module
 */
import { answerInnerProduct, askInnerProduct } from "../../crypto/inner_product.ts";
import type { Dataset } from "../../learning/dataset.ts";
import { lossOn } from "../../learning/entropy.ts";
import type { LearningSettings } from "../../learning/settings.ts";
import { VALUE_BITS } from "../../math/fixed_point.ts";
import { carryBits, dot } from "../../math/integers.ts";
import type { Sizes } from "../weighting.ts";
import {
  addLosses,
  crossEntropyDefinition,
  DOUBLE_ONE,
  fixedPolynomial,
  fixedRows,
  logitBits,
} from "./fixed_loss.ts";
import type { EncryptedMeasure, OwnLoss } from "./measure.ts";

const ROUNDING_ALLOWANCE = 1.001;

interface Moments {
  /** The lower triangle L of A with the entries off its diagonal doubled, so θᵀAθ = θ·Lθ. */
  readonly triangle: readonly (readonly bigint[])[];
  readonly b: readonly bigint[];
}

/** Bounds Lθ, given a model that the norm proof has kept within twice the fixed-point range. */
function factorBits(sizes: Sizes): number {
  return logitBits(sizes) + VALUE_BITS + carryBits(sizes.benchmarkSamples) + 2;
}

export function crossEntropyByMoments(settings: LearningSettings): EncryptedMeasure<Moments> {
  const [c0, c1, c2] = fixedPolynomial(settings);

  function momentsOf(data: Dataset): Moments {
    const length = data.rows[0].length + 1;
    const a = Array.from({ length }, (_, j) => new Array<bigint>(j + 1).fill(0n));
    const b = new Array<bigint>(length).fill(0n);
    fixedRows(data).forEach((x, i) => {
      const y = BigInt(data.labels[i]);
      if (settings.loss === "one-sided" && y === 0n) return;
      for (let j = 0; j < length; j++) {
        b[j] += (c1 - y * DOUBLE_ONE) * x[j];
        for (let k = 0; k <= j; k++) a[j][k] += x[j] * x[k];
      }
    });
    return { triangle: a.map((row, j) => row.map((entry, k) => k < j ? 2n * entry : entry)), b };
  }

  function upload(data: Dataset): bigint[] {
    const { triangle, b } = momentsOf(data);
    return [...b, ...triangle.flat()];
  }

  /** The formula above, on plain moments or on encrypted ones, as `combine` has it. */
  function sumOfLosses(
    combine: typeof dot,
    moments: readonly bigint[],
    theta: readonly bigint[],
  ): bigint {
    const [b, triangle] = [moments.slice(0, theta.length), moments.slice(theta.length)];
    const products = theta.flatMap((x, j) => theta.slice(0, j + 1).map((y) => x * y));
    return combine(
      [triangle[0], combine(b, theta), combine(triangle, products)],
      [c0 * DOUBLE_ONE, DOUBLE_ONE, c2],
    );
  }
  const encryptedOwnLoss: OwnLoss["encrypted"] = (key, moments, theta) =>
    sumOfLosses((ciphertexts, factors) => key.dot(ciphertexts, factors), moments, theta);

  return {
    ...crossEntropyDefinition(settings),
    upload,
    uploadLength: ({ features }) => (features + 1) * (features + 4) / 2,
    prepare: momentsOf,

    *compute({ key, sizes, prepared, globalModel, encryptedUpload, encryptedModel }, random) {
      const ll = encryptedOwnLoss(key, encryptedUpload, globalModel);
      const factor = prepared.triangle.map((row) =>
        key.dot(encryptedModel.slice(0, row.length), row)
      );
      const quadratic = yield* askInnerProduct(
        key,
        encryptedModel,
        factor,
        factorBits(sizes),
        random,
      );
      const ls = key.shift(
        key.dot([key.dot(encryptedModel, prepared.b), quadratic], [DOUBLE_ONE, c2]),
        c0 * DOUBLE_ONE * prepared.triangle[0][0],
      );
      return addLosses(key, ls, ll, sizes, settings);
    },

    assist: ({ key, sizes, localModel }, random) =>
      answerInnerProduct(key, localModel, factorBits(sizes), random),

    ownLoss: {
      // The loss is convex and LL is never negative, so the aggregate's loss on the benchmark is at
      // most the mean of E. More means that invented moments hid a bad model behind a negative LL.
      objection: (aggregate, benchmark, meanEntropy) =>
        lossOn(aggregate, benchmark, settings) > meanEntropy * ROUNDING_ALLOWANCE
          ? "the aggregate is worse than the entropies allow: some user invented its data"
          : undefined,
      plain: (data, globalModel) => sumOfLosses(dot, upload(data), globalModel),
      encrypted: encryptedOwnLoss,
    },
  };
}
