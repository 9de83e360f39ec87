/**
 * `gain` for large models, where sketches are scored. The slope is sketched as the updates are, so a
 * score has noise of about 0.044 times the lengths of the slope and the update.
 *
 * Late in training, an honest update of a large model is all but at right angles to the server's own
 * step, and only its length would count. What mislabelled users do is to undo what has been learnt. So
 * there is a second score, whose slope also points along the path that the model has taken. The lower
 * of the two counts: everyone knows the path, so it must not be able to raise a score.
 *
 * @module
 */
import type { Model } from "../../learning/dataset.ts";
import { scoreOf, unitUpdate, type Yardstick } from "../../learning/gain.ts";
import { addScaled, norm } from "../../learning/vectors.ts";
import type { Path, Sketcher } from "../weighting.ts";
import { type ScaledYardstick, slopesOf } from "./score.ts";

/** Of the second slope against the first. The cosines are small, and must still cost levels. */
const STEEPNESS = 8;

function ofLength(vector: readonly number[], length: number): number[] {
  const factor = length / (norm(vector) || 1);
  return vector.map((entry) => factor * entry);
}

/** The yardstick for sketches. Its second slope lies halfway between the first and the path. */
export function projected(
  yardstick: Yardstick,
  { sketch, scale }: Sketcher,
  { origin, model }: Path,
): ScaledYardstick {
  const [length, step] = [norm(yardstick.slope), ofLength(sketch(yardstick.slope), 1)];
  const path = ofLength(addScaled(sketch(model), -1, sketch(origin)), 1);
  return {
    ...yardstick,
    slope: ofLength(step, length),
    secondSlope: ofLength(addScaled(step, 1, path), STEEPNESS * length),
    scale,
  };
}

/** In the clear, the lower score of the sketch of each of these models' updates. */
export function sketchedScores(
  trained: readonly Model[],
  yardstick: Yardstick,
  sketcher: Sketcher,
  path: Path,
): number[] {
  const slopes = slopesOf(projected(yardstick, sketcher, path));
  return trained.map((model) => {
    const sketch = sketcher.sketch(unitUpdate(path.model, model, yardstick.radius));
    return Math.min(...slopes.map((slope) => scoreOf(sketch, { ...yardstick, slope })));
  });
}

/**
 * How far an encrypted score may lie from that, given how far the dither moves a score without a
 * sketch. The slope is steeper here, a sketch may stretch a little, and the carrier adds noise.
 */
export function sketchedLeeway(dither: number, { slope }: Yardstick, { noise }: Sketcher): number {
  return 2 * STEEPNESS * dither + noise * Math.sqrt(slope.length) * (1 + STEEPNESS * norm(slope));
}
