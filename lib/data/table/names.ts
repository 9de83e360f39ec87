import type { Column } from "./types.ts";

/** A column name without its case, spacing, or the `_`, `.` and `-` that stand for spaces. */
export function nameKey(name: string): string {
  // By way of capitals, so that ß matches SS.
  return name.normalize("NFKC").toUpperCase().toLowerCase().replace(/[\s_.\-\p{Cf}]/gu, "") || name;
}

/** The columns called `name`: exactly if there is one, so that `x_1` and `x-1` can coexist. */
export function columnsNamed(columns: readonly Column[], name: string): Column[] {
  const exact = columns.filter((column) => column.name === name);
  const key = nameKey(name);
  return exact.length > 0 ? exact : columns.filter((column) => nameKey(column.name) === key);
}

/** Whether a name is `ID`, `customer_id`, `customerId`, `index`, `row number` or the like. */
export function isIdName(name: string): boolean {
  return /^(id|uuid|guid|index|idx|#|row(id|no|num|number|names?)?)$/.test(nameKey(name)) ||
    /[\s_.-]id$/i.test(name) || /[a-z](Id|ID)$/.test(name);
}

/** Whether a name is one that people give to the column to be predicted. */
export function isLabelName(name: string): boolean {
  return /^(y|target|label|class|outcome|response|result|diagnosis)(s|id)?$/.test(nameKey(name)) ||
    /^(target|label)[\s_.-]|[\s_.-](target|label)$/i.test(name);
}

/** Whether a name says that its column tells people apart. */
export function isPersonalName(name: string): boolean {
  return /^((first|last|sur|full|given|family|user|customer|client|patient)?name|e?mail|address)$/
    .test(nameKey(name));
}

/** A header cell as a name. What pandas and R call a column without one is no name. */
export function nameOf(cell: string): string {
  const name = cell.replace(/\p{Cf}/gu, "").replace(/\s+/g, " ").trim().normalize("NFC");
  return /^(unnamed: ?\d+(\.\d+)?|\.\.\.\d+)$/i.test(name) ? "" : name;
}
