import type { Claim } from "./claims.ts";
import type { Figure } from "../../lib/report/figure.ts";
import type { Cell, Measurement, Profile, Row } from "./measurement.ts";
import type { Table } from "../../lib/report/table.ts";

/** What an experiment found. It heads its section of the report, and may open the report. */
export interface Headline {
  /** What these rows show, whichever way they came out, for a reader who knows no acronym. */
  readonly sentence: string;
  /** The sentences that follow it. Like the first, each has one idea and at most two numbers. */
  readonly sequel?: readonly string[];
  /** Where there are too many, the lowest ranks are shown. So is the first figure by rank. */
  readonly rank: number;
  /** A figure, or the id of one of the experiment's. */
  readonly figure?: Figure | string;
}

/**
 * A measurement and how it is shown, kept in `present.ts`. Figures, tables and claims are pure
 * functions of the rows as read back from `<id>.csv`, so they can be redrawn and verified without
 * measuring again.
 */
export interface Experiment<R extends Row = Row> {
  /** What `--only` takes, and the name of the CSV file. */
  readonly id: string;
  /** Its heading in the report. */
  readonly title: string;
  /** Whether the paper has this experiment, or this project added it. */
  readonly origin: "paper" | "ours";
  /** A paragraph of plain text for the report: what is measured, and how. */
  readonly summary: string;
  /** What computes its rows. */
  readonly measurement: Measurement<Cell, R>;
  /** The sizes that a profile runs, as in "12 users, 40 samples each". Printed on every output. */
  scale(profile: Profile): string;
  /** Each is saved as an SVG file, and shown in the report. */
  figures?(rows: readonly R[], profile: Profile): readonly Figure[];
  /** Each is saved as Markdown and LaTeX, and shown in the report. */
  tables?(rows: readonly R[], profile: Profile): readonly Table[];
  /** What the rows are held against, each with its verdict. */
  claims(rows: readonly R[], profile: Profile): readonly Claim[];
  /** False if it never reads the data set, which its captions then do not name. */
  readonly usesData?: boolean;
  /** Also called for custom sizes, at which no claim is judged. */
  headline?(rows: readonly R[]): Headline;
}
