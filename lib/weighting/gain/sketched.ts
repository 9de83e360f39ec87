/**
 * `gain` for large models, where sketches are scored. The slope is sketched as the updates are, so a
 * score has noise of about 0.044 times the lengths of the slope and the update.
 *
 * Late in training, an honest update of a large model is all but at right angles to the server's own
 * step, and only its length would count. What mislabelled users do is to undo what has been learnt. So
 * here the slope also points along the path that the model has taken, and counts for more.
 *
 * @module
 */
import { scoreOf, unitUpdate, type Yardstick } from "../../learning/gain.ts";
import type { Model } from "../../learning/dataset.ts";
import { addScaled, norm } from "../../learning/vectors.ts";
import type { Path, Sketcher } from "../weighting.ts";
import type { ScaledYardstick } from "./score.ts";

/** At 1 the path changes next to nothing, as all cosines are small. docs/lattice.md has the trial. */
const STEEPNESS = 4;

function ofLength(vector: readonly number[], length: number): number[] {
  const factor = length / (norm(vector) || 1);
  return vector.map((entry) => factor * entry);
}

/** The yardstick for sketches. Its slope lies halfway between the server's step and the path. */
export function projected(
  yardstick: Yardstick,
  { sketch, scale }: Sketcher,
  { origin, model }: Path,
): ScaledYardstick {
  const path = addScaled(sketch(model), -1, sketch(origin));
  const between = addScaled(ofLength(sketch(yardstick.slope), 1), 1, ofLength(path, 1));
  return { ...yardstick, slope: ofLength(between, STEEPNESS * norm(yardstick.slope)), scale };
}

/** In the clear: the scores of the sketches of these models' updates. */
export function sketchedScores(
  trained: readonly Model[],
  yardstick: Yardstick,
  sketcher: Sketcher,
  path: Path,
): number[] {
  const forSketches = projected(yardstick, sketcher, path);
  return trained.map((model) =>
    scoreOf(sketcher.sketch(unitUpdate(path.model, model, yardstick.radius)), forSketches)
  );
}

/**
 * How far an encrypted score may lie from that, given how far the dither moves a score without a
 * sketch. The slope is steeper here, a sketch may stretch a little, and the carrier adds noise.
 */
export function sketchedLeeway(dither: number, { slope }: Yardstick, { noise }: Sketcher): number {
  return 2 * STEEPNESS * dither + noise * Math.sqrt(slope.length) * (1 + STEEPNESS * norm(slope));
}
