import { counted, firstFew, notice } from "../messages.ts";
import type { TableOptions } from "../types.ts";

/** The kinds of remark that are told. The rest are only counted. */
const MOST_KINDS = 10;
const LISTED_ROWS = 5;

interface Remark {
  readonly verb: "dropped" | "kept";
  readonly text: string;
  readonly rows: number[];
  count: number;
}

/** What became of rows, for the user's own log: a notice for each kind, in the words of its first. */
export class Remarks {
  readonly #kinds = new Map<string, Remark>();
  #dropped = 0;

  get dropped(): number {
    return this.#dropped;
  }

  /** Notes why a row gives no sample. */
  drop(row: number, kind: string, cause: () => string): void {
    this.#dropped++;
    this.#add("dropped", row, kind, cause);
  }

  /** Notes what was filled in or assumed for a row. */
  assume(row: number, kind: string, what: () => string): void {
    this.#add("kept", row, kind, what);
  }

  #add(verb: Remark["verb"], row: number, kind: string, words: () => string): void {
    let remark = this.#kinds.get(kind);
    if (!remark) this.#kinds.set(kind, remark = { verb, text: words(), rows: [], count: 0 });
    if (remark.rows.at(-1) === row) return;
    remark.count++;
    // The last place always holds the latest row, so that a row counts once.
    remark.rows[Math.min(remark.rows.length, LISTED_ROWS)] = row;
  }

  /** Takes back an assumption that turned out to need no mention. */
  forget(kind: string): void {
    this.#kinds.delete(kind);
  }

  /** Tells the most frequent first. */
  announce(source: string, options: TableOptions): void {
    const all = [...this.#kinds.values()].sort((a, b) => b.count - a.count);
    const { dropped = [], kept = [] } = Object.groupBy(all, ({ verb }) => verb);
    for (const { verb, text, rows, count } of [...dropped.slice(0, MOST_KINDS), ...kept]) {
      const listed = firstFew(rows.slice(0, LISTED_ROWS)) + (count > LISTED_ROWS ? ", ..." : "");
      const which = count === 1 ? `row ${listed}` : `${counted(count, "row")} (${listed})`;
      notice(source, options, `${verb === "dropped" ? "dropped" : "in"} ${which}: ${text}`);
    }
    const more = dropped.slice(MOST_KINDS).reduce((sum, { count }) => sum + count, 0);
    if (more > 0) notice(source, options, `dropped ${counted(more, "row")} for other reasons`);
  }
}
