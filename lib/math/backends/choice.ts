import { InputError } from "../../errors.ts";
import { BIGINT } from "./bigint.ts";
import { loadGmp } from "./gmp.ts";
import { loadKernel } from "./kernel_cache.ts";
import { loadLibcrypto } from "./libcrypto.ts";
import { type Backend, type BackendName, environment, granted, Unavailable } from "./registers.ts";
import { BUILT_IN, type Symmetric } from "./symmetric.ts";

export const BACKEND_VARIABLE = "SWA_BACKEND";

/** Fastest first. */
export const BACKEND_NAMES = ["ifma", "avx2", "gmp", "bigint"] as const satisfies BackendName[];

const TITLES: Record<BackendName, string> = {
  ifma: "the AVX-512 IFMA kernel",
  avx2: "the AVX2 kernel",
  gmp: "GMP",
  bigint: "BigInt",
};

interface Choice {
  readonly backend: Backend;
  readonly reason: string;
}

// The library's two globals, chosen by each thread at first use. They change speed only.
let choice: Choice | undefined;
let symmetric: Symmetric | undefined;

/** One back end, or the reason why it cannot run here. */
export function loadBackend(name: BackendName): Backend | string {
  if (name === "bigint") return BIGINT;
  if (!granted({ name: "ffi" })) return "native code needs Deno's --allow-ffi";
  if (name === "gmp") return loadGmp() ?? "libgmp is not installed";
  try {
    return loadKernel(name, loadGmp() ?? BIGINT);
  } catch (error) {
    if (error instanceof Unavailable) return error.message;
    throw error;
  }
}

function choose(): Choice {
  const forced = environment(BACKEND_VARIABLE);
  const names = BACKEND_NAMES.filter((name) => name === (forced ?? name));
  const setting = `${BACKEND_VARIABLE} is ${JSON.stringify(forced)}`;
  if (names.length === 0) throw new InputError(`${setting}: use ${BACKEND_NAMES.join(", ")}`);
  const obstacles = new Set<string>();
  for (const name of names) {
    const backend = loadBackend(name);
    if (typeof backend === "string") obstacles.add(backend);
    else {
      const reason = forced
        ? setting
        : [...obstacles].join("; ") || "it is the fastest, and runs here";
      return { backend, reason };
    }
  }
  throw new InputError(`${setting}, but ${[...obstacles][0]}`);
}

/** The back end of this thread. The first call may build the kernel. */
export function activeBackend(): Backend {
  return (choice ??= choose()).backend;
}

/** This thread's SHA-256 and AES. Forcing `bigint` keeps them from native code too. */
export function activeSymmetric(): Symmetric {
  return symmetric ??= environment(BACKEND_VARIABLE) !== "bigint" && loadLibcrypto() || BUILT_IN;
}

/** One line that says which back end does the modular arithmetic, and why. */
export function describeBackend(): string {
  return `Arithmetic runs on ${TITLES[activeBackend().name]}: ${choice!.reason}.`;
}

/** Runs synchronous `work` on another back end. */
export function withBackend<T>(backend: Backend, work: () => T): T {
  const before = choice;
  choice = { backend, reason: "the caller chose it" };
  try {
    return work();
  } finally {
    choice = before;
  }
}
