/**
 * The mutual cross-entropy as §4.1 computes it: sample by sample, from the user's encrypted data.
 *
 * With P the polynomial, a sample's `binary` loss is P(l) - y·l and its `one-sided` loss is
 * y·(P(l) - l). Either way one cubic σ is evaluated, and one product with y remains.
 *
 * @module
 */
import { rerandomiser } from "../../crypto/fresh_zeros.ts";
import type { Dataset } from "../../learning/dataset.ts";
import type { LearningSettings } from "../../learning/settings.ts";
import { ONE } from "../../math/fixed_point.ts";
import { dot } from "../../math/integers.ts";
import {
  addLosses,
  crossEntropyDefinition,
  DOUBLE_ONE,
  fixedPolynomial,
  fixedRows,
  logitBits,
  lossBits,
} from "./fixed_loss.ts";
import { answerCubic, askCubic, type Cubic, evaluateCubic } from "./masked_cubic.ts";
import type { EncryptedMeasure } from "./measure.ts";
import { answerProducts, askProducts } from "./product_step.ts";

export function crossEntropyBySamples(settings: LearningSettings): EncryptedMeasure<Dataset> {
  const binary = settings.loss === "binary";
  const [c0, c1, c2] = fixedPolynomial(settings);
  const cubic: Cubic = [
    c0 * DOUBLE_ONE ** 2n,
    (binary ? c1 : c1 - DOUBLE_ONE) * DOUBLE_ONE,
    c2,
    0n,
  ];
  const productBits = binary ? logitBits : lossBits;

  return {
    ...crossEntropyDefinition(settings),
    upload: (data) => fixedRows(data).flatMap(([, ...row], i) => [BigInt(data.labels[i]), ...row]),
    uploadLength: ({ features, samples }) => samples * (1 + features),
    prepare: (benchmark) => benchmark,

    *compute(
      { key, sizes, prepared: benchmark, globalModel, encryptedUpload, encryptedModel },
      random,
    ) {
      const stride = 1 + sizes.features;
      const labels = encryptedUpload.filter((_, i) => i % stride === 0);
      const rows = labels.map((_, i) => encryptedUpload.slice(i * stride + 1, (i + 1) * stride));
      const [bias, ...slopes] = globalModel;
      const benchmarkLogits = key.dotWithRows(encryptedModel, fixedRows(benchmark));
      const localLogits = key.dotEachRow(rows, slopes).map((l) => key.shift(l, bias * ONE));

      const logits = [...benchmarkLogits, ...localLogits];
      const rerandomise = rerandomiser(key, logits.length + labels.length, random);
      const sumOver = yield* askCubic(key, cubic, logits, logitBits(sizes), rerandomise, random);
      const onBenchmark = [...benchmarkLogits.keys()];
      const positives = onBenchmark.filter((i) => benchmark.labels[i] === 1);
      const local = labels.map((_, i) => benchmarkLogits.length + i);

      const h = binary ? localLogits : local.map((i) => sumOver([i]));
      const labelled = yield* askProducts(key, labels, h, productBits(sizes), rerandomise, random);
      if (!binary) return addLosses(key, sumOver(positives), labelled, sizes, settings);

      const lessLogits = (losses: bigint, logits: bigint): bigint =>
        key.dot([losses, logits], [1n, -(DOUBLE_ONE ** 2n)]);
      const ls = lessLogits(sumOver(onBenchmark), key.add(positives.map((i) => logits[i])));
      return addLosses(key, ls, lessLogits(sumOver(local), labelled), sizes, settings);
    },

    *assist({ key, sizes, data, globalModel }, random) {
      const count = sizes.benchmarkSamples + sizes.samples;
      const encrypt = key.encryptor(2 * (count + sizes.samples), random);
      yield* answerCubic(key, encrypt, cubic, count, logitBits(sizes));
      const logits = fixedRows(data).map((row) => dot(row, globalModel));
      const h = binary ? logits : logits.map((l) => evaluateCubic(cubic, l));
      yield* answerProducts(key, encrypt, data.labels, h, productBits(sizes), random);
    },
  };
}
