import { drawFederation, seededRandom } from "../../data.ts";
import type { Dataset, Settings } from "../../mod.ts";
import { subset } from "../../lib/learning/dataset.ts";
import type { Cell, Columns, Context, Measurement, RowOf } from "../harness/measurement.ts";
import { valuesOf } from "../harness/parameters.ts";
import { formatPercent } from "../../lib/report/statistics.ts";
import * as declare from "../shared/parameters.ts";
import {
  aimsAtLattice,
  aimsAtWeights,
  type Attack,
  ATTACKS,
  runAttack,
  usersFor,
} from "./attacks.ts";
import { type Scene, TARGET } from "./plan.ts";
import type { Observation } from "./stage.ts";

export const PROTOCOLS: readonly Settings["protocol"][] = ["paper", "hardened"];

/** What an attack is run against: a protocol under the paper's measure, or `hardened` under `gain`. */
export type Defence = Settings["protocol"] | "gain";
export const DEFENCES: readonly Defence[] = [...PROTOCOLS, "gain"];

/** The same in both profiles: whether a check catches a lie does not depend on scale. */
export const SCALE = { samples: 8, benchmarkSamples: 8, features: 7, keyBits: 1024 } as const;

/** A lattice key is 2,048 entries for any model, so its rounds use the shortest Paillier key. */
export const LATTICE_KEY_BITS = 512;

/** To split their sum, models must be as alike as real data makes them. Sizes differ, as they do. */
export const SPLIT_SAMPLES: readonly number[] = [200, 173, 151, 8];

const PARAMETERS = { keyBits: declare.keyBits((): number => SCALE.keyBits) };

const COLUMNS = {
  /** The id and title, and after a semicolon a remark, a leak's size, or the weight that a count won. */
  attack: "text",
  protocol: "text",
  outcome: "text",
  culprit_named: "flag",
  /** Empty where the round aborted. */
  model_error: "rounded?",
} as const satisfies Columns;
export type FraudRow = RowOf<typeof COLUMNS>;

/** The experiment's parties, on the first few features of `data`: so many `users`, or their sizes. */
export function sceneOf(
  data: Dataset,
  defence: Defence,
  seed: number,
  users: number | readonly number[] = 4,
): Scene {
  const sizes = typeof users === "number" ? new Array<number>(users).fill(SCALE.samples) : users;
  const narrow = { ...data, rows: data.rows.map((row) => row.slice(0, SCALE.features)) };
  const split = drawFederation(narrow, {
    users: sizes.length,
    samples: Math.max(...sizes),
    benchmarkSamples: Math.max(SCALE.benchmarkSamples, ...sizes),
    testSamples: 0,
  }, seededRandom(seed).fork("fraud"));
  return {
    benchmark: split.benchmark,
    users: split.users.map(({ name, data }, i) => ({
      name,
      data: subset(data, [...Array(sizes[i]).keys()]),
    })),
    settings: {
      ...defence === "gain" ? { measure: defence } : { protocol: defence },
      keyBits: SCALE.keyBits,
    },
    seed: `${seed}/fraud`,
  };
}

export function rowOf({ id, title }: Attack, protocol: string, seen: Observation): FraudRow {
  // A deceiving server's accusations mean nothing, so only an honest server is held to this.
  const framed = seen.named.filter((name) => !seen.cheats.includes(name));
  if (seen.cheats.length > 0 && framed.length > 0) {
    throw new Error(`attack ${id} on ${protocol}: the honest ${framed.join(", ")} got the blame`);
  }
  const { values = 0, bits } = seen.leak ?? {};
  const leak = values > 0 ? `; leaked ${values} value${values > 1 ? "s" : ""} (${bits} bits)` : "";
  const weight = id === "13" && seen.report
    ? `; held ${formatPercent(seen.report.users[TARGET].weight, 0)} of the weight`
    : "";
  const remark = seen.remark ? `; found ${seen.remark}` : "";
  return {
    attack: `${id} ${title}${remark}${leak}${weight}`,
    protocol,
    outcome: seen.outcome,
    culprit_named: seen.named.some((name) => seen.cheats.includes(name)),
    model_error: seen.modelError,
  };
}

async function run({ id }: Cell, context: Context): Promise<FraudRow[]> {
  const { profile, set, data, seed, progress } = context;
  const attack = ATTACKS.find((attack) => attack.id === id)!;
  if (aimsAtLattice(attack)) {
    const { keyBits } = valuesOf(PARAMETERS, profile, { keyBits: LATTICE_KEY_BITS, ...set });
    const scene = { ...sceneOf(data, "gain", seed), settings: { keyBits } };
    return [rowOf(attack, "lattice", await runAttack(id, scene))];
  }
  const rows: FraudRow[] = [];
  const defences = aimsAtWeights(attack) ? DEFENCES : PROTOCOLS;
  for (const defence of defences) {
    progress(rows.length / defences.length, `${attack.title}, ${defence}`);
    const scene = sceneOf(data, defence, seed, id === "10a" ? SPLIT_SAMPLES : usersFor(attack));
    const settings = { ...scene.settings, ...valuesOf(PARAMETERS, profile, set) };
    rows.push(rowOf(attack, defence, await runAttack(id, { ...scene, settings })));
  }
  return rows;
}

export const measurement: Measurement<Cell, FraudRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  parameters: PARAMETERS,
  cells: () => ATTACKS.map((attack) => ({ id: attack.id, cost: 0.3 * usersFor(attack) })),
  run,
};
