import type { Settings } from "../settings.ts";
import type { Collector } from "./collector.ts";
import { BY_LATTICE } from "./lattice.ts";
import { BY_PAILLIER } from "./paillier.ts";

/** By the carrier's name. */
export const COLLECTORS = { paillier: BY_PAILLIER, lattice: BY_LATTICE } as const;

export function collectorOf({ carrier = "paillier" }: Settings): Collector {
  return COLLECTORS[carrier];
}
