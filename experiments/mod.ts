/**
 * Run experiments, judge claims, draw figures, and try misbehaviour. docs/reproducing.md has more.
 *
 * @example Figure 1 at sizes of one's own
 * ```ts
 * import { strict as assert } from "node:assert";
 * import { EXPERIMENTS, reproduce, sectionOf } from "./mod.ts";
 *
 * const folder = await Deno.makeTempDir();
 * const set = { dimensions: [2, 4], keyBits: 512, repeats: 1 };
 * const { results, manifest } = await reproduce(EXPERIMENTS, { folder, profile: "quick", set });
 * assert.match(sectionOf(results[0], manifest).note, /^Custom scale: dimensions=2,4 keyBits=512/);
 * await Deno.remove(folder, { recursive: true });
 * ```
 *
 * @module
 */
import { figure1 } from "./figure1/present.ts";
import { figure2 } from "./figure2/present.ts";
import { figure3 } from "./figure3/present.ts";
import { fraud } from "./fraud/present.ts";
import { hardened } from "./hardened/present.ts";
import type { Experiment } from "./harness/experiment.ts";
import { leakage } from "./leakage/present.ts";
import { learning } from "./learning/present.ts";
import { robustness } from "./robustness/present.ts";
import { sizes } from "./sizes/present.ts";
import { table1 } from "./table1/present.ts";

export { type Attack, ATTACKS, runAttack } from "./fraud/attacks.ts";
export { flipBit } from "./fraud/cheats/edits.ts";
export type { Misbehaviour } from "./fraud/misbehaviour.ts";
export { oneCheat, type Plan, type Scene } from "./fraud/plan.ts";
export { type Observation, observe } from "./fraud/stage.ts";
export { type Claim, judge, judgeLinear, judgeNear, type Statement } from "./harness/claims.ts";
export type { Experiment, Headline } from "./harness/experiment.ts";
export type { Point } from "../lib/report/statistics.ts";
export {
  type Axis,
  barFigure,
  type Figure,
  lineFigure,
  type Plot,
  type Series,
  seriesOf,
} from "../lib/report/figure.ts";
export type {
  Cell,
  Columns,
  Context,
  Measurement,
  Profile,
  Row,
  RowOf,
} from "./harness/measurement.ts";
export { type Section, sectionOf } from "./harness/outputs.ts";
export { type Changes, type Parameter, valuesOf } from "./harness/parameters.ts";
export { reproduce, type Run } from "./harness/reproduce.ts";
export { readResults, type Result, type Results } from "./harness/results.ts";
export { figureToSvg } from "../lib/report/svg.ts";
export type { Table } from "../lib/report/table.ts";
export { corrupt } from "./robustness/attacks.ts";
export { deal, populate } from "./robustness/splits.ts";
export { compete, type Contest, type Outcome } from "./robustness/trial.ts";
export { outcomeOf } from "./harness/tally.ts";

/** Every experiment, in the order of the report: the paper's, then this project's. */
export const EXPERIMENTS: readonly Experiment[] = [
  figure1,
  figure2,
  figure3,
  table1,
  learning,
  robustness,
  fraud,
  hardened,
  leakage,
  sizes,
];
