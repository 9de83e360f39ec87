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
  __gmpn_mul_n: { parameters: ["buffer", "buffer", "buffer", "isize"], result: "void" },
  __gmpn_tdiv_qr: {
    parameters: ["buffer", "buffer", "isize", "buffer", "isize", "buffer", "isize"],
    result: "void",
  },
} as const;

/** Deno runs on 64-bit little-endian machines only, so limbs are little-endian bytes. */
const LIMB_BYTES = 8;

/**
 * The operations that GMP clearly wins, on non-negative integers. Single multiplications stay
 * with BigInt: crossing into the library costs most of what it saves.
 */
export interface Gmp {
  modPow(base: bigint, exponent: bigint, modulus: bigint): bigint;
  modInverse(value: bigint, modulus: bigint): bigint | undefined;
  /** Keeps base^0 to base^(2^window - 1) for each base. Gives Π bases[i]^exponents[i] from them. */
  powerTables(bases: readonly bigint[], window: number, modulus: bigint): TableProduct;
}

export type TableProduct = (exponents: Uint16Array) => bigint;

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
    powerTables: (bases, window, modulus) => powerTables(library, bases, window, modulus),
  };
}

/** Entries and the running product stay as limbs, so only the result crosses back to BigInt. */
function powerTables(
  { symbols }: Deno.DynamicLibrary<typeof SYMBOLS>,
  bases: readonly bigint[],
  window: number,
  modulus: bigint,
): TableProduct {
  const width = LIMB_BYTES * Math.ceil(toBytes(modulus).length / LIMB_BYTES);
  const [limbs, wideLimbs] = [width, 2 * width].map((bytes) => BigInt(bytes / LIMB_BYTES));
  const allocate = (count: number): Uint8Array => new Uint8Array(new ArrayBuffer(count * width));
  const [divisor, product, wide, quotient] = [1, 1, 2, 2].map(allocate);
  const store = (into: Uint8Array, value: bigint): void =>
    into.set(toBytes(value, width).reverse());
  const multiply = (into: Uint8Array, a: Uint8Array, b: Uint8Array): void => {
    symbols.__gmpn_mul_n(wide, a, b, limbs);
    symbols.__gmpn_tdiv_qr(quotient, into, 0n, wide, wideLimbs, divisor, limbs);
  };
  const { buffer } = allocate(bases.length << window);
  const entry = (i: number, exponent: number): Uint8Array =>
    new Uint8Array(buffer, ((i << window) + exponent) * width, width);

  store(divisor, modulus);
  bases.forEach((base, i) => {
    const first = entry(i, 1);
    store(first, base % modulus);
    for (let e = 2; e < 1 << window; e++) multiply(entry(i, e), entry(i, e - 1), first);
  });
  return (exponents) => {
    store(product, 1n);
    for (let i = 0; i < bases.length; i++) {
      if (exponents[i] > 0) multiply(product, product, entry(i, exponents[i]));
    }
    return fromBytes(product.toReversed());
  };
}
