import type { Step } from "../../../mod.ts";
import type { Job } from "./job.ts";

export interface Sizes {
  /** A user's samples before growing, and the benchmark's throughout. */
  readonly samples: number;
  /** The users of the second phase before growing. */
  readonly users: number;
  /** The users of the other parts, where each costs seconds. */
  readonly fewUsers: number;
  readonly factor: number;
  readonly workers: number;
  readonly keyBits: number;
}

/** Pairs of runs that differ in one size. */
export interface Part {
  readonly name: string;
  readonly title: string;
  readonly varies: "workers" | "samples" | "users";
  /** The steps whose cost is shown. */
  readonly steps: readonly Step[];
  pairs(sizes: Sizes): [Job, Job][];
}

/** The second phase does not depend on the samples, which would only slow the way there. */
const FEW_SAMPLES = 2;

function firstPhaseJob({ fewUsers, samples, workers, keyBits }: Sizes): Job {
  const benchmarkSamples = samples;
  return { protocol: "paper", users: fewUsers, samples, benchmarkSamples, workers, keyBits };
}

export const PARTS: readonly Part[] = [{
  name: "workers",
  title: "Two workers against one",
  varies: "workers",
  steps: ["CompE", "PoKE"],
  pairs(sizes): [Job, Job][] {
    const job = firstPhaseJob(sizes);
    return [[{ ...job, workers: 1 }, { ...job, workers: 2 }]];
  },
}, {
  name: "samples",
  title: "More samples a user",
  varies: "samples",
  steps: ["CompE", "PoKE"],
  pairs: (sizes) =>
    (["paper", "hardened"] as const).map((protocol) => {
      const job = { ...firstPhaseJob(sizes), protocol };
      return [job, { ...job, samples: sizes.factor * job.samples }];
    }),
}, {
  name: "users",
  title: "More users in the second phase",
  varies: "users",
  steps: ["PoKM", "WAgg"],
  pairs(sizes): [Job, Job][] {
    const job = firstPhaseJob({ ...sizes, fewUsers: sizes.users, samples: FEW_SAMPLES });
    return [[job, { ...job, users: sizes.factor * job.users }]];
  },
}];
