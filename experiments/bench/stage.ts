import type { SecretKey } from "../../lib/crypto/secret_key.ts";
import { DOUBLE_ONE, fixedPolynomial, fixedRows } from "../../lib/weighting/entropy/fixed_loss.ts";
import { type Cubic, evaluateCubic } from "../../lib/weighting/entropy/masked_cubic.ts";
import type { Dataset, Model } from "../../lib/learning/dataset.ts";
import { trainLocally } from "../../lib/learning/logistic.ts";
import { toFixedVector } from "../../lib/math/fixed_point.ts";
import { dot, sum } from "../../lib/math/integers.ts";
import type { Random } from "../../lib/math/random.ts";
import { measureOf } from "../../lib/protocol/measures.ts";
import { resolveSettings } from "../../lib/protocol/resolve.ts";
import type { Terms } from "../../lib/protocol/terms.ts";
import { drawParties } from "./parties.ts";

/** One user and the server of the `paper` protocol, as they stand when CompE begins. */
export interface Stage {
  readonly key: SecretKey;
  readonly terms: Terms;
  readonly benchmark: Dataset;
  readonly data: Dataset;
  readonly globalModel: Model;
  /** The user's encrypted samples from Setup, each led by its label. */
  readonly upload: Uint8Array;
}

/** The user and the benchmark have `samples` each. */
export function setStage(key: SecretKey, samples: number, random: Random): Stage {
  const sizes = { users: 1, samples, benchmarkSamples: samples };
  const { benchmark, users: [{ data }], globalModel } = drawParties(sizes, random);
  const settings = resolveSettings({
    protocol: "paper",
    loss: "binary",
    reduction: "mean",
    keyBits: key.publicKey.bits,
  });
  const terms = {
    settings,
    features: globalModel.length - 1,
    benchmarkSamples: samples,
    roster: new Uint8Array(),
    nonce: new Uint8Array(),
  };
  const upload = key.encryptPacked(measureOf(settings).upload(data), random);
  return { key, terms, benchmark, data, globalModel, upload };
}

/** The global model and the user's newly trained one, in fixed point. */
export function fixedModels({ globalModel, data, terms }: Stage): [bigint[], bigint[]] {
  return [
    toFixedVector(globalModel, "the global model"),
    toFixedVector(trainLocally(globalModel, data, terms.settings), "the local model"),
  ];
}

/** The polynomial that stands for softplus, on logits in fixed point. */
export function softplusCubic({ terms }: Stage): Cubic {
  const [c0, c1, c2] = fixedPolynomial(terms.settings);
  return [c0 * DOUBLE_ONE ** 2n, c1 * DOUBLE_ONE, c2, 0n];
}

/** The very integer that Enc(E) must hold, computed with no encryption. */
export function exactEntropy(stage: Stage): bigint {
  const { benchmark, data } = stage;
  const [globalModel, localModel] = fixedModels(stage);
  const cubic = softplusCubic(stage);
  const lossOn = (model: readonly bigint[], samples: Dataset): bigint =>
    sum(
      fixedRows(samples).map((row) => dot(row, model))
        .map((l, i) => evaluateCubic(cubic, l) - BigInt(samples.labels[i]) * l * DOUBLE_ONE ** 2n),
    );
  return lossOn(localModel, benchmark) * BigInt(data.rows.length) +
    lossOn(globalModel, data) * BigInt(benchmark.rows.length);
}
