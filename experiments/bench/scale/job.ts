/**
 * One Setup and one round at a given size. Run as a program, it takes a {@link Job} as JSON and
 * prints its {@link Measurement}.
 *
 * @module
 */
import { hashOf } from "../../../lib/crypto/hash.ts";
import { seededRandom } from "../../../lib/math/random.ts";
import { checkAgainstReference, type Costs, type Settings, simulate } from "../../../mod.ts";
import { peakMemoryMB } from "../../harness/machine.ts";
import { drawParties } from "../parties.ts";
import { inSubprocess, serveJob } from "../subprocess.ts";

export interface Job {
  readonly protocol: Settings["protocol"];
  readonly users: number;
  readonly samples: number;
  readonly benchmarkSamples: number;
  readonly workers: number;
  readonly keyBits: number;
}

export interface Measurement extends Job {
  /** Wall time, with the start of the workers. */
  readonly setupMs: number;
  /** Wall time. */
  readonly roundMs: number;
  /** Of the whole process: the server, every user and the workers. */
  readonly peakMB: number;
  readonly costs: Costs;
  /** The largest distance from the plaintext reference. */
  readonly error: number;
  /** Of the round's entropies, weights and model. */
  readonly digest: string;
}

export async function measure(job: Job): Promise<Measurement> {
  const { protocol, keyBits, workers } = job;
  const parties = drawParties(job, seededRandom("scale/data"));
  const inputs = { ...parties, settings: { protocol, keyBits } };
  const start = performance.now();
  using simulation = await simulate({
    ...inputs,
    model: parties.globalModel,
    seed: "scale",
    workers,
  });
  const ready = performance.now();
  const { costs, ...result } = await simulation.round();
  const roundMs = performance.now() - ready;
  const lost = result.users.find(({ absence }) => absence);
  if (lost) throw new Error(`${lost.name} was not aggregated: ${lost.status}`);
  return {
    ...job,
    setupMs: ready - start,
    roundMs,
    peakMB: peakMemoryMB(),
    costs: { ...simulation.setupCosts, ...costs },
    error: checkAgainstReference(result, inputs),
    digest: hashOf(result),
  };
}

export function measureInSubprocess(job: Job): Promise<Measurement> {
  return inSubprocess(
    import.meta.url,
    job,
    `the run of ${job.users} users with ${job.samples} samples`,
  );
}

if (import.meta.main) await serveJob(measure);
