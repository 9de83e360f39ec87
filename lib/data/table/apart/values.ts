// Reads one cell by the schema and the options. No other cell has a say.

import { CLIP } from "../../scaling.ts";
import type { LabelCoding, SourceColumn, Target } from "../../schema.ts";
import { placeAmong } from "../categories.ts";
import { isMissing } from "../cells.ts";
import { describeLabels, loneLabels } from "../labels.ts";
import { isUsualMarker, markerFlag } from "../markers.ts";
import {
  benchmarkAdvice,
  columnTitle,
  firstFew,
  hint,
  quote,
  remedies,
  spellingAdvice,
} from "../messages.ts";
import { LARGEST, type Mark, truthNumber } from "../numbers.ts";
import { finderAmong, isOtherCode } from "../spellings.ts";
import { classAdvice } from "../targets.ts";
import type { Cell, Column, TableOptions } from "../types.ts";
import { readerIn, unitFault } from "../units.ts";
import type { Remarks } from "./remarks.ts";

/** A cell's value, or NaN once its row is noted as dropped. */
export type CellReader = (cell: Cell, row: number) => number;

const MARKS = ["point", "comma"] as const;

/** Makes the readers for the columns of one file. */
export class Values {
  /** The columns in which some cell had a value. They too decide only a notice. */
  readonly filled = new Set<Column>();
  readonly #separator?: string;
  readonly #remarks: Remarks;
  readonly #options: TableOptions;
  /** The decimal marks that cells have shown. They decide a notice, and never a value. */
  readonly #shown = new Set<Mark>();

  constructor(separator: string | undefined, remarks: Remarks, options: TableOptions) {
    this.#separator = separator;
    this.#remarks = remarks;
    this.#options = options;
  }

  #drop(row: number, column: Column, cell: Cell, kind: string, cause: () => string): number {
    const words = (): string => `${quote(cell)} in ${columnTitle(column)} ${cause()}`;
    this.#remarks.drop(row, `${kind} ${column.index}`, words);
    return NaN;
  }

  /** The mark for a cell like `1.234` or `1,234`, if the separator makes one the likelier. */
  #likelierMark(cell: Cell): Mark | undefined {
    if (this.#separator === "," || !/[,，]/.test(String(cell))) return "point";
    return this.#separator === ";" ? "comma" : undefined;
  }

  /** Numbers, with `fill` for a missing one. */
  #numbers(
    column: Column,
    unit: string | undefined,
    fill: number | undefined,
    flags: readonly string[],
  ): CellReader {
    const [options, read] = [this.#options, readerIn(unit)];
    return (cell, row) => {
      const drop = (kind: string, cause: () => string): number =>
        this.#drop(row, column, cell, kind, cause);
      const readings = read(cell);
      const marks = MARKS.filter((mark) => !Number.isNaN(readings[mark]));
      if (marks.length > 0 || !isMissing(cell)) this.filled.add(column);
      if (marks.length === 0) {
        if (!isMissing(cell)) {
          return truthNumber(cell) ?? drop("text", () =>
            unitFault(cell, unit)?.join("; ") ??
              `is not a plain number; ${remedies(options, "correct it", "--missing-values")}`);
        }
        if (fill === undefined) {
          return drop(
            "gap",
            () => `is a missing value; ${remedies(options, "fill it in", ...flags)}`,
          );
        }
        this.#remarks.assume(row, "filled", () => "filled missing cells with the mean");
        return fill;
      }
      const isAmbiguous = marks.length === 2 && readings.point !== readings.comma;
      const mark = options.decimal ?? (isAmbiguous ? this.#likelierMark(cell) : marks[0]);
      if (mark === undefined) {
        const remedy = remedies(options, "write it plainly", "--decimal point", "--decimal comma");
        return drop("mark", () => `may be ${readings.point} or ${readings.comma}; ${remedy}`);
      }
      const [value, other] = [
        readings[mark],
        mark === "point" ? "comma" as const : "point" as const,
      ];
      if (Number.isNaN(value)) {
        const remedy = remedies(options, "correct it", `--decimal ${other}`);
        return drop("mark", () => `is not a number with a decimal ${mark}; ${remedy}`);
      }
      if (Math.abs(value) > LARGEST) return drop("large", () => `is beyond ±${LARGEST}`);
      if (marks.length === 1) this.#shown.add(mark);
      else if (isAmbiguous && options.decimal === undefined) {
        this.#remarks.assume(
          row,
          mark,
          () =>
            `read numbers like ${quote(cell)} in ${columnTitle(column)} as ${value}` +
            hint(options, `; if it is ${readings[other]}, pass --decimal ${other}`),
        );
      }
      return value;
    };
  }

  /** Spares the user the notice of an assumed mark, if it is the only one that the file shows. */
  forgetConfirmedMark(): void {
    if (this.#shown.size === 1) this.#remarks.forget([...this.#shown][0]);
  }

  /** Notes a cell that was taken for a name with other zeros. */
  #noteCode(row: number, column: Column, cell: Cell, name: string): void {
    if (!isOtherCode(cell, name)) return;
    const words = (): string =>
      `read codes like ${quote(cell)} in ${columnTitle(column)} as ${quote(name)}`;
    this.#remarks.assume(row, `code ${column.index}`, words);
  }

  /** A feature's number, or its place among its column's 0/1 features. */
  feature(
    column: Column,
    { categories, unit }: SourceColumn,
    mean: number,
    deviation: number,
  ): CellReader {
    const options = this.#options;
    if (categories === undefined) {
      const fill = options.missing === "mean" ? mean : undefined;
      const numberOf = this.#numbers(column, unit, fill, ["--missing mean"]);
      return (cell, row) => {
        const value = numberOf(cell, row);
        if (Math.abs(value - mean) > CLIP * deviation && isUsualMarker(value)) {
          this.#remarks.assume(
            row,
            `marker ${column.index}`,
            () =>
              `read ${value} in ${columnTitle(column)} as a number` +
              hint(options, `; if it means "missing", pass ${markerFlag(column, [value])}`),
          );
        }
        return value;
      };
    }
    const placeOf = placeAmong(categories);
    const advice = spellingAdvice(categories) +
      benchmarkAdvice(options, "to tell new ones apart", "--categories");
    return (cell, row) => {
      const place = placeOf(String(cell));
      if (place <= categories.length) this.filled.add(column);
      if (place < categories.length) this.#noteCode(row, column, cell, categories[place]);
      if (place === categories.length) {
        this.#remarks.assume(
          row,
          `other ${column.index}`,
          () =>
            `rare or unseen values in ${columnTitle(column)}, such as ${
              quote(cell)
            }, count as "other"${advice}`,
        );
      }
      return place;
    };
  }

  /** Labels of two classes. */
  binary(column: Column, coding: LabelCoding): CellReader {
    const labelOf = loneLabels(coding);
    const remedy = remedies(this.#options, "correct it", "--positive", "--negative");
    const cause = `is no label: ${describeLabels(coding)}; ${remedy}`;
    const isListed = coding.kind === "two-values" || coding.others !== undefined;
    return (cell, row) => {
      const label = labelOf(String(cell));
      if (label === undefined) return this.#drop(row, column, cell, "label", () => cause);
      if (!label.isNamed && isListed) {
        this.#remarks.assume(
          row,
          "unnamed",
          () => `labels that the benchmark lacks, such as ${quote(cell)}, count as ${label.value}`,
        );
      }
      return label.value;
    };
  }

  /** Labels of several classes, or a regression's, which is standardised and clipped. */
  target(column: Column, target: Target): CellReader {
    if (target.task === "multiclass") {
      const { classes } = target;
      const codeOf = finderAmong(classes);
      const cause = `is none of the benchmark's classes, ${firstFew(classes.map(quote))}`;
      return (cell, row) => {
        const code = codeOf(cell);
        if (code !== undefined) this.#noteCode(row, column, cell, classes[code]);
        const advice = (): string =>
          isMissing(cell) ? "" : classAdvice(classes, [String(cell)], this.#options);
        return code ?? this.#drop(row, column, cell, "label", () => cause + advice());
      };
    }
    const numberOf = this.#numbers(column, target.unit, undefined, []);
    return (cell, row) => {
      const standard = (numberOf(cell, row) - target.mean) / target.deviation;
      if (Math.abs(standard) > CLIP) {
        this.#remarks.assume(row, "clipped", () => `clipped the label to ±${CLIP} deviations`);
      }
      return Math.max(-CLIP, Math.min(CLIP, standard));
    };
  }
}
