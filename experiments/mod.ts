import type { Experiment } from "./harness/experiment.ts";
import { learning } from "./learning/present.ts";

/** Every experiment, in the order of the report: the paper's, then this project's. */
export const EXPERIMENTS: readonly Experiment[] = [
  // In order: figure1, figure2, figure3, table1, learning, fraud, hardened.
  learning,
];
