/**
 * `gain` on sketches. The slope is sketched as the updates are, and the rule stays as it is. A score
 * then has noise of about 0.044 times the lengths of the slope and the update.
 *
 * @module
 */
import type { Model } from "../../learning/dataset.ts";
import { scoreOf, unitUpdate, type Yardstick } from "../../learning/gain.ts";
import { norm } from "../../learning/vectors.ts";
import type { Sketcher } from "../weighting.ts";
import type { ScaledYardstick } from "./score.ts";

/** The slope is given back its length, which spares all users' scores one common error. */
export function projected(yardstick: Yardstick, { sketch, scale }: Sketcher): ScaledYardstick {
  const slope = sketch(yardstick.slope);
  const factor = norm(yardstick.slope) / (norm(slope) || 1);
  return { ...yardstick, slope: slope.map((entry) => factor * entry), scale };
}

/** In the clear, the scores of the sketches of these models' updates. */
export function sketchedScores(
  start: Model,
  trained: readonly Model[],
  yardstick: Yardstick,
  sketcher: Sketcher,
): number[] {
  const forSketches = projected(yardstick, sketcher);
  return trained.map((model) =>
    scoreOf(sketcher.sketch(unitUpdate(start, model, yardstick.radius)), forSketches)
  );
}
