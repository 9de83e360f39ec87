import type { Cell, Columns, Measurement, Profile, RowOf } from "../harness/measurement.ts";
import { valuesOf } from "../harness/parameters.ts";
import { MAX_PARAMETERS } from "../../lib/learning/limits.ts";
import { PAILLIER } from "../../lib/carrier/paillier.ts";
import { measureRound } from "./round.ts";

export const KEY_BITS = 1024;
export const CARRIERS = ["paillier", "lattice"] as const;

/** Paillier stops at `mostByPaillier`, as each size takes ten times as long as the last. */
export const DESIGN: Readonly<Record<Profile, { parameters: number[]; mostByPaillier: number }>> = {
  quick: { parameters: [100, 1000, 100_000], mostByPaillier: 1000 },
  paper: { parameters: [100, 1000, 1e4, 1e5, 1e6, 1e7], mostByPaillier: PAILLIER.maxParameters },
};

const PARAMETERS = {
  parameters: {
    help: "lengths of the model",
    min: 1,
    max: MAX_PARAMETERS,
    usual: (profile: Profile): number[] => DESIGN[profile].parameters,
  },
};

const COLUMNS = {
  carrier: "text",
  parameters: "exact",
  user_ms: "timing",
  /** For each user. */
  server_ms: "timing",
  /** Between one user and the server, both ways. */
  bytes: "exact",
} as const satisfies Columns;
export type SizeRow = RowOf<typeof COLUMNS>;

interface SizeCell extends Cell {
  readonly carrier: typeof CARRIERS[number];
  readonly parameters: number;
}

export const measurement: Measurement<SizeCell, SizeRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  parameters: PARAMETERS,
  cells: (profile, set) =>
    CARRIERS.flatMap((carrier) =>
      valuesOf(PARAMETERS, profile, set).parameters
        .filter((size) => carrier === "lattice" || size <= DESIGN[profile].mostByPaillier)
        .map((parameters) => ({
          id: `${carrier}-${parameters}`,
          cost: Math.ceil(carrier === "lattice" ? 2 + parameters / 3e5 : parameters / 1000),
          carrier,
          parameters,
        }))
    ),
  async run({ carrier, parameters }, { seed, progress }) {
    const { userMs, serverMs, bytes } = await measureRound(
      parameters,
      { carrier, keyBits: KEY_BITS },
      seed,
      (activity) => progress(0, activity),
    );
    return [{ carrier, parameters, user_ms: userMs, server_ms: serverMs, bytes }];
  },
};
