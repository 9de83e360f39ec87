import { drawFederation } from "../../lib/data/split.ts";
import type { Dataset } from "../../lib/learning/dataset.ts";
import { seededRandom } from "../../lib/math/random.ts";
import type { Settings } from "../../mod.ts";
import type { Cell, Columns, Context, Measurement, RowOf } from "../harness/measurement.ts";
import { type Attack, ATTACKS, runAttack, usersFor } from "./attacks.ts";
import type { Scene } from "./plan.ts";
import type { Observation } from "./stage.ts";

export const PROTOCOLS: readonly Settings["protocol"][] = ["paper", "hardened"];

/** The same in both profiles: whether a check catches a lie does not depend on scale. */
export const SCALE = { samples: 8, benchmarkSamples: 8, features: 7, keyBits: 1024 } as const;

const COLUMNS = {
  /** The id and title, and after a semicolon the size of the leak, if there was one. */
  attack: "text",
  protocol: "text",
  outcome: "text",
  culprit_named: "flag",
  /** Empty where the round aborted. */
  model_error: "rounded?",
} as const satisfies Columns;
export type FraudRow = RowOf<typeof COLUMNS>;

/** The experiment's parties: `users` of them, on the first few features of `data`. */
export function sceneOf(
  data: Dataset,
  protocol: Settings["protocol"],
  seed: number,
  users = 4,
): Scene {
  const narrow = { ...data, rows: data.rows.map((row) => row.slice(0, SCALE.features)) };
  const random = seededRandom(seed).fork("fraud");
  const split = drawFederation(narrow, { ...SCALE, users, testSamples: 0 }, random);
  return {
    benchmark: split.benchmark,
    users: split.users,
    settings: { protocol, keyBits: SCALE.keyBits },
    seed: `${seed}/fraud`,
  };
}

export function rowOf({ id, title }: Attack, protocol: string, seen: Observation): FraudRow {
  // A deceiving server's accusations mean nothing, so only an honest server is held to this.
  const framed = seen.named.filter((name) => !seen.cheats.includes(name));
  if (seen.cheats.length > 0 && framed.length > 0) {
    throw new Error(`attack ${id} on ${protocol}: the honest ${framed.join(", ")} got the blame`);
  }
  const leak = seen.leak?.values
    ? `; leaked ${seen.leak.values} values (${seen.leak.bits} bits)`
    : "";
  return {
    attack: `${id} ${title}${leak}`,
    protocol,
    outcome: seen.outcome,
    culprit_named: seen.named.some((name) => seen.cheats.includes(name)),
    model_error: seen.modelError,
  };
}

async function run({ id }: Cell, { data, seed, progress }: Context): Promise<FraudRow[]> {
  const attack = ATTACKS.find((attack) => attack.id === id)!;
  const rows: FraudRow[] = [];
  for (const protocol of PROTOCOLS) {
    progress(rows.length / PROTOCOLS.length, `${attack.title}, ${protocol}`);
    const scene = sceneOf(data, protocol, seed, usersFor(attack));
    rows.push(rowOf(attack, protocol, await runAttack(id, scene)));
  }
  return rows;
}

export const measurement: Measurement<Cell, FraudRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  cells: () => ATTACKS.map((attack) => ({ id: attack.id, cost: 0.3 * usersFor(attack) })),
  run,
};
