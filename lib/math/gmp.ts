import { fromBytes, toBytes } from "./bytes.ts";

const LIBRARY_NAMES: readonly string[] = [
  "libgmp.so.10",
  "libgmp.10.dylib",
  "/opt/homebrew/lib/libgmp.10.dylib",
];

const SYMBOLS = {
  __gmpz_init: { parameters: ["buffer"], result: "void" },
  __gmpz_import: {
    parameters: ["buffer", "usize", "i32", "usize", "i32", "usize", "buffer"],
    result: "void",
  },
  __gmpz_export: {
    parameters: ["buffer", "buffer", "i32", "usize", "i32", "usize", "buffer"],
    result: "void",
  },
  __gmpz_sizeinbase: { parameters: ["buffer", "i32"], result: "usize" },
  __gmpz_powm: { parameters: ["buffer", "buffer", "buffer", "buffer"], result: "void" },
  __gmpz_invert: { parameters: ["buffer", "buffer", "buffer"], result: "i32" },
} as const;

/**
 * The two operations that GMP clearly wins, on non-negative integers. Single multiplications stay
 * with BigInt: crossing into the library costs most of what it saves.
 */
export interface Gmp {
  modPow(base: bigint, exponent: bigint, modulus: bigint): bigint;
  modInverse(value: bigint, modulus: bigint): bigint | undefined;
}

/** The system's libgmp, or undefined where it is absent or `--allow-ffi` was not given. */
export function loadGmp(): Gmp | undefined {
  if (typeof Deno === "undefined") return undefined;
  if (Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return undefined;
  for (const name of LIBRARY_NAMES) {
    try {
      return wrap(Deno.dlopen(name, SYMBOLS));
    } catch {
      continue;
    }
  }
  return undefined;
}

function wrap(library: Deno.DynamicLibrary<typeof SYMBOLS>): Gmp {
  const [result, ...operands] = Array.from({ length: 4 }, () => {
    const mpz = new Uint8Array(new ArrayBuffer(16));
    library.symbols.__gmpz_init(mpz);
    return mpz;
  });
  const load = (...values: bigint[]): void =>
    values.forEach((value, i) => {
      const bytes = toBytes(value);
      library.symbols.__gmpz_import(operands[i], BigInt(bytes.length), 1, 1n, 1, 0n, bytes);
    });
  const read = (): bigint => {
    const bytes = new Uint8Array(
      Math.ceil(Number(library.symbols.__gmpz_sizeinbase(result, 2)) / 8),
    );
    library.symbols.__gmpz_export(bytes, null, 1, 1n, 1, 0n, result);
    return fromBytes(bytes);
  };
  return {
    modPow(base: bigint, exponent: bigint, modulus: bigint): bigint {
      load(base, exponent, modulus);
      library.symbols.__gmpz_powm(result, operands[0], operands[1], operands[2]);
      return read();
    },
    modInverse(value: bigint, modulus: bigint): bigint | undefined {
      load(value, modulus);
      return library.symbols.__gmpz_invert(result, operands[0], operands[1]) ? read() : undefined;
    },
  };
}
