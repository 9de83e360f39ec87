import { InputError } from "../../errors.ts";
import type { Dataset, Model } from "../../learning/dataset.ts";
import { FRACTION_BITS, ONE, toFixed, toFixedVector } from "../../math/fixed_point.ts";
import type { Asking } from "../../wire/exchange.ts";
import type { EncryptedMeasure } from "./measure.ts";

/** E = constant + statistics·(the user's statistics) + model·(the user's new model). */
export interface LinearForm {
  /** The part of E that is the same for every user. */
  readonly constant: number;
  /** One coefficient for each of the measure's statistics. */
  readonly statistics: readonly number[];
  /** One coefficient for each model parameter, bias first. All zero if left out. */
  readonly model?: readonly number[];
}

/**
 * A disparity measure of your own. A user's weight is n·exp(α/E), so a lower E means better data.
 * E must lie between the settings `minEntropy` and `maxEntropy`.
 *
 * **The form is public.** Nothing bounds the statistics that a user uploads, and the user decrypts
 * its own E, so it can read every coefficient. Put nothing into a form that users must not learn
 * about the benchmark.
 */
export interface Measure {
  /** Tells this measure from others. */
  readonly name: string;
  /** What a user computes from its data, once. The server sees it encrypted only. */
  statistics(data: Dataset): readonly number[];
  /** How the server turns those statistics into E in one round. */
  form(round: { readonly benchmark: Dataset; readonly globalModel: Model }): LinearForm;
}

/** FedAvg: with the same E for all, weights follow data size alone. */
export const DATA_SIZE: Measure = {
  name: "data-size",
  statistics: () => [],
  form: () => ({ constant: 1, statistics: [] }),
};

interface FixedForm {
  readonly constant: bigint;
  readonly coefficients: readonly bigint[];
}

/** Runs a {@link Measure} under encryption. It needs no help from the user. */
export function linearMeasure(measure: Measure): EncryptedMeasure<FixedForm> {
  const named = (what: string): string => `${what} of the measure "${measure.name}"`;
  const lengthFor = (features: number): number =>
    measure.statistics({ rows: [new Array<number>(features).fill(0)], labels: [0] }).length;

  function formOf(benchmark: Dataset, globalModel: Model): [number, number[]] {
    const { constant, statistics, model = globalModel.map(() => 0) } = measure.form({
      benchmark,
      globalModel,
    });
    if (
      statistics.length !== lengthFor(globalModel.length - 1) || model.length !== globalModel.length
    ) {
      throw new InputError(
        `${named("the form")} needs one coefficient per statistic and parameter`,
      );
    }
    return [constant, [...statistics, ...model]];
  }

  return {
    entropy({ benchmark, data, globalModel, localModel }) {
      const [constant, coefficients] = formOf(benchmark, globalModel);
      const values = [...measure.statistics(data), ...localModel];
      return values.reduce((sum, value, i) => sum + coefficients[i] * value, constant);
    },
    scale: () => ONE ** 3n,
    upload: (data) => toFixedVector(measure.statistics(data), named("the statistics")),
    uploadLength: ({ features }) => lengthFor(features),
    prepare(benchmark, globalModel) {
      const [constant, coefficients] = formOf(benchmark, globalModel);
      const fixed = (value: number): bigint =>
        toFixed(value, named("a coefficient"), 2 * FRACTION_BITS);
      return { constant: fixed(constant) * ONE, coefficients: coefficients.map(fixed) };
    },
    // deno-lint-ignore require-yield
    *compute({ key, prepared, encryptedUpload, encryptedModel }): Asking<bigint> {
      const combined = key.dot([...encryptedUpload, ...encryptedModel], prepared.coefficients);
      return key.shift(combined, prepared.constant);
    },
  };
}
