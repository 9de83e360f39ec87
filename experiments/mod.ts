import type { Experiment } from "./harness/experiment.ts";

/** Every experiment, in the order of the report: the paper's, then this project's. */
export const EXPERIMENTS: readonly Experiment[] = [
  // figure1, figure2, figure3, table1, learning, fraud, hardened
];
