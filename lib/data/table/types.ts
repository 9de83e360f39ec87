/** Choices for files that cannot be read without them. Each is a command-line flag too. */
export interface TableOptions {
  /** The label column. By default the last, or the name that the other files have. */
  readonly label?: string;
  /** Which of the label's two values counts as 1. */
  readonly positive?: string;
  /** The label value that counts as 0. Without `positive`, all others count as 1. */
  readonly negative?: string;
  /** All classes of the label, in place of those that the benchmark shows. */
  readonly classes?: readonly string[];
  /** Columns to leave out. */
  readonly ignore?: readonly string[];
  /** Columns to use although they are named like an ID. */
  readonly keep?: readonly string[];
  /** Columns to read as categories, although they look like numbers, dates or free text. */
  readonly categorical?: readonly string[];
  /** Columns with their categories, in place of those that the benchmark shows. */
  readonly categories?: readonly {
    readonly name: string;
    readonly categories: readonly string[];
  }[];
  /** Further values that mean "missing", such as `-999`; or `age=99` for one column alone. */
  readonly missingValues?: readonly string[];
  /** Whether a missing number or label is an error (the default), drops its row, or becomes the mean. */
  readonly missing?: "error" | "drop" | "mean";
  /** The decimal mark, where the numbers do not show it. */
  readonly decimal?: "point" | "comma";
  /** The character between cells; a space stands for any run of blanks. */
  readonly separator?: string;
  /** A WHATWG encoding label, for text without a byte-order mark. */
  readonly encoding?: string;
  /** The workbook's sheet. By default the largest. */
  readonly sheet?: string;
  /** The row with the column names, counted from 1; 0 if there is none. */
  readonly headerRow?: number;
  /** The options that the command offers, so that no message advises another. By default all. */
  readonly offered?: readonly string[];
  /** Told of everything that is left out, filled in or assumed. */
  readonly onNotice?: (notice: string) => void;
}

/** Trimmed text, or a workbook's native number. */
export type Cell = string | number;

/** A row that is not blank. */
export interface Row {
  /** As a spreadsheet would show it: from 1, counting blank rows. */
  readonly number: number;
  readonly cells: readonly Cell[];
}

export interface Column {
  /** Empty if the header gives none. */
  readonly name: string;
  /** Where its cell is in each row. */
  readonly index: number;
}
