// Files that are not a table as they stand, which are refused by name.
// deno-lint-ignore-file no-control-regex

import { InputError } from "../../errors.ts";

const UNPACK = "unpack it first";
const EXPORT = "save it as CSV";

/** By how the bytes begin, read as Latin-1. */
const BINARY_FORMATS: readonly [RegExp, string, string][] = [
  [/^BZh\d1AY&SY/, "a bzip2 file", UNPACK],
  [/^\xfd7zXZ/, "an xz file", UNPACK],
  [/^\x28\xb5\x2f\xfd/, "a Zstandard file", UNPACK],
  [/^7z\xbc\xaf/, "a 7-Zip archive", UNPACK],
  [/^Rar!\x1a/, "a RAR archive", UNPACK],
  [/^\x1f[\x8b\x9d]/, "a compressed file", UNPACK],
  [/^[^]{257}ustar(\0| {2}\0)/, "a tar archive", UNPACK],
  [/^PAR1[\0-\x08\x15]/, "a Parquet file", EXPORT],
  [/^(ARROW1|FEA1)\0/, "an Arrow or Feather file", EXPORT],
  [/^SQLite format 3\0/, "an SQLite database", EXPORT],
  [/^\x89HDF/, "an HDF5 file", EXPORT],
  [/^\x93NUMPY/, "a NumPy array", EXPORT],
  [/^\x80[\x02-\x05]/, "a Python pickle", EXPORT],
  [/^(RDX\d\n)?X\n\0/, "an R data file", EXPORT],
  [/^MATLAB \d\.\d MAT-file/, "a MATLAB file", EXPORT],
  [/^\$FL[23]@/, "an SPSS file", EXPORT],
  [/^<stata_dta>/, "a Stata file", EXPORT],
  [/^(\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7})/, "a SAS file", EXPORT],
  [/^%PDF-/, "a PDF document", EXPORT],
];

const TEXT_FORMATS: readonly [RegExp, string][] = [
  [/^\s*(\[\s*[[{]|\{\s*")/, "JSON"],
  // A tag alone may be part of a column's name, so another line must begin with one too.
  [/^\s*<([?!]|(html|head|body|table|meta|div)\b|[a-z].*(>\s*$|\n\s*<[/a-z]))/i, "HTML or XML"],
  [/^( *%.*\n)* *@relation\s/i, "ARFF"],
  [/^(#.*\n)*([-+\d.,]+( +(qid|\d+):[-+\d.e]+)+ *(#.*)?(\n|$)){2}/i, "LIBSVM text"],
];

function startOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, 300));
}

/** Refuses bytes that begin like a known binary format. */
export function refuseBinary(bytes: Uint8Array, source: string): void {
  const start = startOf(bytes);
  const [, name, remedy] = BINARY_FORMATS.find(([signature]) => signature.test(start)) ?? [];
  if (name !== undefined) throw new InputError(`${source}: this is ${name}; ${remedy}`);
}

/** Refuses text in a known format that is not delimited. */
export function refuseOtherText(text: string, source: string): void {
  const start = text.slice(0, 50_000).split("\n").filter((line) => line.trim()).join("\n");
  const [, name] = TEXT_FORMATS.find(([pattern]) => pattern.test(start)) ?? [];
  if (name !== undefined) {
    throw new InputError(`${source}: this is ${name}, not a table; ${EXPORT}`);
  }
}
