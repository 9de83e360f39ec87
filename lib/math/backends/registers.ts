/** The name by which `SWA_BACKEND` forces a back end, and a manifest records it. */
export type BackendName = "bigint" | "gmp" | KernelName;

/** The instruction sets for which our C kernel is built. */
export type KernelName = "avx2" | "ifma";

/**
 * Numbered residues of one modulus. They stay in the back end's own form between operations, as
 * converting one costs more than a product. A register must be written before it is used.
 */
export interface Registers {
  /** Puts the residues of `values` into the registers from `first` on. */
  load(first: number, values: readonly bigint[]): void;
  read(which: readonly number[]): bigint[];
  /**
   * Takes triples (into, left, right) in order: `into` becomes `left` times `right`. A vector back
   * end runs neighbouring steps at once where none needs another's result.
   */
  multiply(steps: Uint32Array): void;
  /** Raises the `count` registers from `first` on to a positive power, in place. */
  raise(first: number, count: number, exponent: bigint): void;
  /** Lets later registers take over this memory. */
  release?(): void;
}

/** One way of doing modular arithmetic. All give the same results. */
export interface Backend {
  readonly name: BackendName;
  /** How many independent products take the time of one. */
  readonly lanes: number;
  /** For a vector back end, the one that takes the work which would not fill its lanes. */
  readonly scalar?: Backend;
  /** For a base in [0, modulus) and a non-negative exponent. */
  modPow(base: bigint, exponent: bigint, modulus: bigint): bigint;
  /** For a value in [0, modulus). */
  modInverse(value: bigint, modulus: bigint): bigint | undefined;
  registers(count: number, modulus: bigint): Registers;
  /** Replaces each 32 bytes of `points` by their X25519 with `secret`. */
  x25519?(secret: Uint8Array, points: Uint8Array): void;
  /**
   * A job is four little-endian numbers of 32 bytes: the x and y of a point P on the curve of
   * Ed25519, then s and h. Replaces each job's P by s·B + h·P, where B is the base point.
   */
  ed25519?(jobs: Uint8Array): void;
}

/** Says, as a clause, why a back end cannot run here. */
export class Unavailable extends Error {}

/** Whether Deno allows this already. Asking never prompts. */
export function granted(permission: Deno.PermissionDescriptor): boolean {
  return typeof Deno !== "undefined" && Deno.permissions.querySync(permission).state === "granted";
}

/** An environment variable, if it is set and may be read. */
export function environment(variable: string): string | undefined {
  return granted({ name: "env", variable }) && Deno.env.get(variable) || undefined;
}

/**
 * Where each system keeps a library. Linux looks for a bare name in its own folders only. macOS and
 * Windows also look in the working folder, where anyone's file may lie, so they get whole paths.
 */
export type LibraryPaths = Partial<Record<typeof Deno.build.os, readonly string[]>>;

/** Where macOS may have `file`: Homebrew on Apple silicon, Homebrew on Intel, and MacPorts. */
export function macPaths(file: string): string[] {
  return ["/opt/homebrew", "/usr/local", "/opt/local"].map((at) => `${at}/lib/${file}`);
}

/** The first of this system's paths that opens. */
export function openLibrary<S extends Deno.ForeignLibraryInterface>(
  paths: LibraryPaths,
  symbols: S,
): Deno.DynamicLibrary<S>["symbols"] | undefined {
  if (!granted({ name: "ffi" })) return undefined;
  for (const name of paths[Deno.build.os] ?? []) {
    try {
      return Deno.dlopen(name, symbols).symbols;
    } catch {
      continue;
    }
  }
  return undefined;
}

/** Some of the C library's functions, where `--allow-ffi` was given on Linux or macOS. */
export function openLibc<S extends Deno.ForeignLibraryInterface>(
  symbols: S,
): Deno.DynamicLibrary<S>["symbols"] | undefined {
  return openLibrary({ linux: ["libc.so.6"], darwin: ["/usr/lib/libSystem.B.dylib"] }, symbols);
}
