import { type Attack, ATTACKS } from "./attacks.ts";
import type { FraudRow } from "./run.ts";

/** A row of fraud.csv, with its `attack` column taken apart. */
export interface Trial extends Omit<FraudRow, "attack"> {
  readonly attack: Attack;
  /** From 1 to 18. */
  readonly number: number;
  /** Such as "6 values (192 bits)". */
  readonly leak: string | undefined;
  /** Such as "94% of the weight". */
  readonly held: string | undefined;
  /** Such as "3 departures counted, then a pause". */
  readonly found: string | undefined;
}

export function trialsOf(rows: readonly FraudRow[]): Trial[] {
  return rows.map((row) => {
    const attack = ATTACKS.find(({ id }) => row.attack.startsWith(`${id} `));
    if (!attack) throw new Error(`"${row.attack}" is not a known attack`);
    const [leak, held, found] = ["; leaked ", "; held ", "; found "]
      .map((mark) => row.attack.split(mark)[1]?.split(";")[0]);
    return { ...row, attack, number: parseInt(attack.id), leak, held, found };
  });
}
