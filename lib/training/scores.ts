import { codingOf, type Schema } from "../data/schema.ts";
import { classNames } from "../data/table/labels.ts";
import { quote } from "../data/table/messages.ts";
import { evaluateClasses, evaluateRegression } from "../learning/assessment.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import { areaUnderCurve, evaluate, rareClassOf } from "../learning/metrics.ts";
import type { Learner } from "../learning/learner.ts";
import type { Scores } from "../report/training/mod.ts";

/** A loss this far above the best so far is no noise. */
const RISE = 1.02;

function aucInWords(auc: number | null): string {
  return `AUC ${auc?.toFixed(4) ?? "undefined (one class)"}`;
}

/**
 * A model's scores, also as a line of text, and its loss; nothing if its learner cannot predict.
 * A regression's are in the label's units.
 */
export function scoresOf(
  model: Model,
  data: Dataset,
  schema: Schema,
  learner: Learner,
): { line: string; loss: number; metrics: Scores } | undefined {
  if (!learner.predict) return undefined;
  if (learner.classes === undefined) {
    const deviation = schema.target?.task === "regression" ? schema.target.deviation : 1;
    const { r2, rmse, mae } = evaluateRegression(learner, model, data);
    const inUnits = (error: number): number => Number((error * deviation).toPrecision(4));
    const line = `R² ${r2?.toFixed(4) ?? "undefined (one value)"}, RMSE ${inUnits(rmse)}, MAE ${
      inUnits(mae)
    }`;
    const metrics = { r2, rmse: rmse * deviation, mae: mae * deviation };
    return { line, loss: metrics.rmse, metrics };
  }
  if (learner.name !== "logistic") {
    const { accuracy, balancedAccuracy, loss } = evaluateClasses(learner, model, data);
    const ofTwo = learner.classes === 2 && {
      auc: areaUnderCurve(data.rows.map((row) => learner.predict!(model, row)[1]), data.labels),
    };
    const line =
      `accuracy ${accuracy.toFixed(4)}, balanced accuracy ${balancedAccuracy.toFixed(4)}, ` +
      `${ofTwo ? `${aucInWords(ofTwo.auc)}, ` : ""}loss ${loss.toFixed(4)}`;
    return { line, loss, metrics: { accuracy, balancedAccuracy, ...ofTwo, loss } };
  }
  const { accuracy, auc, loss } = evaluate(model, data);
  const rare = rareClassOf(model, data);
  const ofRare = rare === undefined
    ? ""
    : ` (class ${quote(classNames(codingOf(schema))[rare.label])}: ` +
      `recall ${rare.recall.toFixed(4)}, precision ${rare.precision?.toFixed(4) ?? "undefined"})`;
  const line = `accuracy ${accuracy.toFixed(4)}${ofRare}, ` +
    `${aucInWords(auc)}, loss ${loss.toFixed(4)}`;
  const ofRareClass = rare && { recall: rare.recall, precision: rare.precision };
  return { line, loss, metrics: { accuracy, auc, loss, ...ofRareClass } };
}

/** A warning if the last two of the rounds' losses are both clearly above an earlier one. */
export function risingLoss(losses: readonly number[], learningRate: number): string | undefined {
  const best = Math.min(...losses.slice(0, -2));
  if (!losses.slice(-2).every((loss) => loss > RISE * best)) return undefined;
  return `the loss has risen from ${best.toFixed(4)} to ${
    losses.at(-1)!.toFixed(4)
  }. If it swings, ` +
    `pass a --learning-rate well below ${learningRate}; if it creeps up, pass fewer --rounds`;
}
