import { type Attack, ATTACKS } from "./attacks.ts";
import type { FraudRow } from "./run.ts";

/** A row of fraud.csv, with its `attack` column taken apart. */
export interface Trial extends Omit<FraudRow, "attack"> {
  readonly attack: Attack;
  /** From 1 to 9. */
  readonly number: number;
  /** Such as "6 values (192 bits)". */
  readonly leak: string | undefined;
}

export function trialsOf(rows: readonly FraudRow[]): Trial[] {
  return rows.map((row) => {
    const attack = ATTACKS.find(({ id }) => row.attack.startsWith(`${id} `));
    if (!attack) throw new Error(`"${row.attack}" is not a known attack`);
    return { ...row, attack, number: parseInt(attack.id), leak: row.attack.split("; leaked ")[1] };
  });
}
