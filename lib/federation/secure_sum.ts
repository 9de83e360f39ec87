import { digest } from "../crypto/hash.ts";
import { signingKeys } from "../crypto/signature.ts";
import { seededRandom } from "../math/random.ts";
import type { GraphSettings } from "../secagg/rules.ts";
import { finishSum, prepareSum, standaloneRules } from "../secagg/standalone.ts";
import { RollCall } from "../wire/roll_call.ts";
import { Conductor, type DropoutPoint, type Progress } from "./conductor.ts";
import { type Costs, Meter } from "./meter.ts";
import { createHost } from "./pool.ts";
import { simulatedSecrets, userSeed } from "./simulation.ts";

/** The users of a secure sum, and how to run it. */
export interface SumOptions extends GraphSettings {
  /** Each user's fixed-point vector. */
  readonly vectors: readonly (readonly bigint[])[];
  /** Fixes all randomness, keys included, so nothing in a simulation is secret. */
  readonly seed: string | number;
  /** Threads to work on; 0 is the calling one. */
  readonly workers: number;
  /** Told how far the run has come. */
  readonly onProgress?: (progress: Progress) => void;
}

/** The outcome of one secure sum. */
export interface SumReport {
  /** The sum of the survivors' vectors. */
  readonly sum: readonly bigint[];
  /** The users who are in the sum, by their place in `vectors`. */
  readonly survivors: readonly number[];
  /** Mask generation under Init, the upload under PoKM, and recovery under WAgg. */
  readonly costs: Costs;
}

/** Simulates SecAgg or SecAgg+ alone: masks once, then one sum for each pattern of dropouts. */
export async function* simulateSums(
  { vectors, seed, workers, onProgress, graph, corruptFraction, dropoutFraction }: SumOptions,
  patterns: readonly ReadonlyMap<number, DropoutPoint>[],
): AsyncGenerator<SumReport> {
  const settings = { graph, corruptFraction, dropoutFraction };
  const rules = standaloneRules(settings, digest("run", seed), vectors[0].length, vectors.length);
  const secrets = simulatedSecrets(vectors.length, seed);
  const keys = secrets.map((secret) => signingKeys(secret).public);
  const host = createHost(workers, vectors.length);
  try {
    await host.admit(vectors.map((vector, index) => ({
      user: index,
      seed: userSeed(seed, index),
      signingSecret: secrets[index],
      summand: { index, vector, signingKeys: keys, rules, minimums: { users: 0, threshold: 0 } },
    })));
    const conductor = new Conductor(host, seed, onProgress);
    const opening = {
      rules,
      signingKeys: keys,
      round: 1,
      selected: [...vectors.keys()],
      topic: new Uint8Array(0),
    };
    const [trunk, trunkMeter] = [new RollCall(), new Meter()];
    const masking = await conductor.run(prepareSum(trunk, opening, seededRandom(seed)), trunkMeter);
    for (const [branch, dropouts] of patterns.entries()) {
      const meter = new Meter(trunkMeter);
      const result = await conductor.run(finishSum(new RollCall(trunk.exits), masking), meter, {
        dropouts,
        branch,
      });
      yield { ...result, costs: meter.costs };
    }
  } finally {
    host.close();
  }
}
