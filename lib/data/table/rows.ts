import { enforceLimit, HEAD_ROWS, LIMITS } from "./limits.ts";
import type { Cell, Row } from "./types.ts";

const BLOCK_ROWS = 1024;
/** No text file holds this character. */
const JOINT = "\0";

/** One column of one block. A string for each cell would take ten times the file's size. */
type Packed = string | readonly Cell[];

function pack(cells: readonly Cell[]): Packed {
  const isPlain = cells.every((cell) => typeof cell === "string" && !cell.includes(JOINT));
  return isPlain ? cells.join(JOINT) : cells;
}

function unpack(packed: Packed = JOINT.repeat(BLOCK_ROWS - 1)): readonly Cell[] {
  return typeof packed === "string" ? packed.split(JOINT) : packed;
}

/** The number of cells up to the last that holds something. */
export function extent(cells: readonly Cell[]): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** The rows of a file that are not blank, kept compactly and read a column at a time. */
export class Rows {
  /** Each row's number, as a spreadsheet would show it. */
  readonly numbers: number[] = [];
  /** Each row's count of cells, with and without the empty ones at its end. */
  readonly lengths: number[] = [];
  readonly extents: number[] = [];
  readonly #source: string;
  readonly #blocks: Packed[][] = [];
  #unpacked?: { block: number; columns: (readonly Cell[])[] };
  #recent: (readonly Cell[])[] = [];
  #area = 0;

  constructor(source: string) {
    this.#source = source;
  }

  get length(): number {
    return this.numbers.length;
  }

  /** Adds a row unless it is blank. */
  add(number: number, cells: readonly Cell[]): void {
    const filled = extent(cells);
    if (filled === 0) return;
    enforceLimit(this.#source, "columns", filled);
    enforceLimit(this.#source, "rows", this.length - HEAD_ROWS);
    this.numbers.push(number);
    this.lengths.push(cells.length);
    this.extents.push(filled);
    if (this.#recent.push(cells) < BLOCK_ROWS) return;
    const [rows, width] = [this.#recent, Math.max(...this.extents.slice(-BLOCK_ROWS))];
    // A title may make the first block wider than the table.
    enforceLimit(
      this.#source,
      "cells",
      (this.#area += width * BLOCK_ROWS) - BLOCK_ROWS * LIMITS.columns,
    );
    this.#blocks.push(
      Array.from({ length: width }, (_, j) => pack(rows.map((row) => row[j] ?? ""))),
    );
    this.#recent = [];
  }

  at(i: number): Row {
    const [block, within] = [Math.floor(i / BLOCK_ROWS), i % BLOCK_ROWS];
    if (block === this.#blocks.length) {
      return { number: this.numbers[i], cells: this.#recent[within] };
    }
    if (this.#unpacked?.block !== block) {
      this.#unpacked = { block, columns: this.#blocks[block].map((packed) => unpack(packed)) };
    }
    const { columns } = this.#unpacked;
    const cells = Array.from({ length: this.lengths[i] }, (_, j) => columns[j]?.[within] ?? "");
    return { number: this.numbers[i], cells };
  }

  /** Visits the cells at `index` of the rows at `positions`, which ascend, a block at a time. */
  each(index: number, positions: readonly number[], visit: (cell: Cell, k: number) => void): void {
    let [open, cells]: [number, readonly Cell[]] = [-1, []];
    positions.forEach((i, k) => {
      const block = Math.floor(i / BLOCK_ROWS);
      if (block !== open) {
        open = block;
        cells = block < this.#blocks.length
          ? unpack(this.#blocks[block][index])
          : this.#recent.map((row) => row[index] ?? "");
      }
      visit(cells[i % BLOCK_ROWS], k);
    });
  }

  /** The same cells, all at once. */
  column(index: number, positions: readonly number[]): Cell[] {
    const cells = new Array<Cell>(positions.length);
    this.each(index, positions, (cell, k) => cells[k] = cell);
    return cells;
  }
}

/** A file cut into cells, before anything is known of their meaning. */
export interface Sheet {
  /** What messages call the file. */
  readonly source: string;
  readonly rows: Rows;
  /** Absent for a workbook. */
  readonly separator?: string;
}
