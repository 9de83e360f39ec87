import type { SecretKey } from "../../lib/crypto/secret_key.ts";
import type { KernelName } from "../../lib/math/backends/registers.ts";
import type { Random } from "../../lib/math/random.ts";
import type { Contest } from "./contest.ts";
import { firstPhaseContest } from "./first_phase.ts";
import { decryptContest, dotContest, encryptContest } from "./operations.ts";
import type { PeerName } from "./peers.ts";

export interface Benchmark {
  readonly name: string;
  readonly keyBits: number;
  /** The least ratio that we aim for against each peer. */
  readonly targets: Partial<Record<PeerName, number>>;
  /** The same against the peer on GMP, where ours runs on a build of the kernel. */
  readonly vectorTargets?: Record<KernelName, number>;
  /** `samples` overrides the size of a first phase. */
  contest(key: SecretKey, random: Random, samples?: number): Contest;
}

export const BENCHMARKS: readonly Benchmark[] = [{
  name: "encrypt",
  keyBits: 1024,
  targets: { "paillier-bigint": 25, gmp: 1 },
  vectorTargets: { ifma: 45, avx2: 50 },
  contest: (key, random) => encryptContest(key, 12_000, 200, random),
}, {
  name: "decrypt",
  keyBits: 1024,
  targets: { "paillier-bigint": 2.5 },
  vectorTargets: { ifma: 5, avx2: 3.3 },
  contest: (key, random) => decryptContest(key, 960, random),
}, {
  name: "dot",
  keyBits: 1024,
  targets: { "paillier-bigint": 3.5, gmp: 1 },
  vectorTargets: { ifma: 8, avx2: 6 },
  contest: (key, random) => dotContest(key, 1000, random),
}, {
  name: "first-phase",
  keyBits: 1024,
  targets: { "paillier-bigint": 6, gmp: 1 },
  vectorTargets: { ifma: 14, avx2: 18 },
  contest: (key, random, samples = 500) => firstPhaseContest(key, samples, random),
}, {
  name: "encrypt-2048",
  keyBits: 2048,
  targets: {},
  contest: (key, random) => encryptContest(key, 12_000, 40, random),
}, {
  name: "decrypt-2048",
  keyBits: 2048,
  targets: {},
  contest: (key, random) => decryptContest(key, 192, random),
}, {
  name: "dot-2048",
  keyBits: 2048,
  targets: {},
  contest: (key, random) => dotContest(key, 80, random),
}, {
  name: "first-phase-2048",
  keyBits: 2048,
  targets: {},
  // At 500, the slower peer alone takes minutes.
  contest: (key, random, samples = 25) => firstPhaseContest(key, samples, random),
}];
