import { parametersIn } from "../data/schema.ts";
import { InputError } from "../errors.ts";
import { PASSES } from "../learning/regimen.ts";
import { Site } from "../learning/training.ts";
import { activeBackend } from "../math/backends/choice.ts";
import { modPow } from "../math/modular.ts";
import { checkSizes, goesBySamples } from "../protocol/inputs.ts";
import { weightingOf } from "../protocol/measures.ts";
import { shapeOf } from "../secagg/rules.ts";
import type { Inputs } from "./inputs.ts";
import type { RunPlan } from "./plan.ts";

/** The server keeps every user's Setup upload in memory. */
const MAX_UPLOAD_BYTES = 4e9;
/** Roughly what a parameter takes beside its ciphertexts, for each user. */
const PLAIN_BYTES = 200;

/** Under the lattice carrier: a user's upload and its vectors, and the server's with the check of a round. */
const LATTICE_BYTES = { user: 48, server: 96 };
/** Long vectors spread over the heaps of several threads, each of which holds about 4 GB. */
const MAX_THREADED_LATTICE_BYTES = 7.5e9;
/** What a parameter takes there for each user, and once for the server, the check included. */
const LATTICE_MS = { user: 1.3e-3, server: 3e-3 };
/** The exponentiations of its key, sketch and link, whatever the model's size. */
const LATTICE_PROOFS = 900;

/** Roughly how much faster the vector kernel does batches. */
const VECTOR_SPEED_UP: Readonly<Record<string, number>> = { ifma: 7, avx2: 3 };

/** Roughly how long a simulation takes on this machine. */
export interface Estimate {
  readonly setupMs: number;
  readonly roundMs: number;
}

/** Times an exponentiation of the size that Paillier uses. The fastest of three is the warm one. */
function exponentiationMs(keyBits: number): number {
  const n = (1n << BigInt(keyBits)) / 3n | 1n;
  return Math.min(...[2n, 3n, 5n].map((offset) => {
    const start = performance.now();
    modPow(n * n / 7n + offset, n, n * n);
    return performance.now() - start;
  }));
}

/**
 * Counts the work in exponentiations, and times one. The coefficients are a coarse fit to measured
 * runs: enough to tell a minute from an hour. Refuses a run that could not fit in memory.
 */
export function estimateRun(
  { server, users }: Inputs,
  { settings, regimen }: RunPlan,
  threads: number,
): Estimate {
  const [features, benchmarkSamples] = [
    server.schema.features.length,
    server.benchmark?.rows.length ?? 1,
  ];
  const parameters = parametersIn(server.schema);
  const bySamples = goesBySamples(settings);
  const neighbours = shapeOf(users.length, settings).degree;
  const batched = 1 / (VECTOR_SPEED_UP[activeBackend().name] ?? 1);
  // `paper` takes long powers for each parameter, and `hardened` only products.
  const eachParameter = settings.protocol === "paper" ? 3 : 0.25;
  const isLattice = settings.carrier === "lattice";
  const carried = isLattice ? LATTICE_PROOFS : eachParameter * parameters;
  const steps = regimen?.tethered ? PASSES : settings.steps;
  const costs = users.map(({ name, data }) => {
    const sizes = { features, samples: new Site(data).samples, benchmarkSamples };
    checkSizes(settings, sizes, name);
    const upload = weightingOf(settings).uploadLength(sizes);
    const entropy = bySamples ? 2.4 * sizes.samples + 0.035 * upload + 1.3 * benchmarkSamples : 0;
    const training = 4e-6 * steps * sizes.samples * (parameters - 1);
    return {
      upload,
      setup: 20 + batched * 0.14 * upload,
      round: 30 + neighbours / 3 + batched * (90 + carried + entropy) + training,
    };
  });

  const uploadBytes = costs.reduce((sum, { upload }) => sum + upload * settings.keyBits / 4, 0);
  if (uploadBytes > MAX_UPLOAD_BYTES) {
    throw new InputError(
      `the users' encrypted data would take ${
        (uploadBytes / 1e9).toFixed(1)
      } GB, above the limit ` +
        `of ${MAX_UPLOAD_BYTES / 1e9} GB; use ` +
        (bySamples ? "fewer rows or --protocol hardened" : "fewer users or features"),
    );
  }
  // The server holds every user's encrypted mask and model, and the users their plain ones.
  const roundBytes = parameters *
    (isLattice
      ? users.length * LATTICE_BYTES.user + LATTICE_BYTES.server
      : users.length * (settings.keyBits / 2 + PLAIN_BYTES));
  const mostBytes = isLattice && threads > 1 ? MAX_THREADED_LATTICE_BYTES : MAX_UPLOAD_BYTES;
  if (roundBytes > mostBytes) {
    throw new InputError(
      `a round would hold ${(roundBytes / 1e9).toFixed(1)} GB, above the limit of ` +
        `${mostBytes / 1e9} GB; use fewer users or a smaller model, or serve and join`,
    );
  }
  const unitMs = exponentiationMs(settings.keyBits);
  // Threads share out users, so a phase lasts at least as long as its largest user.
  const spanOf = (work: number[]): number =>
    unitMs * Math.max(...work, work.reduce((sum, cost) => sum + cost) / threads);
  const bulkMs = parameters *
    (Math.ceil(users.length / threads) * LATTICE_MS.user + LATTICE_MS.server);
  return {
    setupMs: spanOf(costs.map(({ setup }) => setup)),
    roundMs: spanOf(costs.map(({ round }) => round)) + (isLattice ? bulkMs : 0),
  };
}
