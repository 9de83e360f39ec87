import { bitLength, fromBytes, packIntegers, toBytes } from "../bytes.ts";
import { mod } from "../integers.ts";
import { BIGINT } from "./bigint.ts";
import {
  type Backend,
  type LibraryPaths,
  macPaths,
  openLibrary,
  type Registers,
} from "./registers.ts";

const PATHS: LibraryPaths = {
  linux: ["libgmp.so.10"],
  freebsd: ["/usr/local/lib/libgmp.so.10"],
  darwin: macPaths("libgmp.10.dylib"),
};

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
type Library = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

/** Deno runs on 64-bit little-endian machines only, so limbs are little-endian bytes. */
const LIMB_BYTES = 8;
/** Making a view costs a tenth of a product, but keeping one for each entry of a table costs more. */
const KEPT_VIEWS = 4096;

/** The system's libgmp, or undefined where it is absent or `--allow-ffi` was not given. */
export function loadGmp(): Backend | undefined {
  const gmp = openLibrary(PATHS, SYMBOLS);
  if (!gmp) return undefined;
  const [result, ...operands] = Array.from({ length: 4 }, () => {
    const mpz = new Uint8Array(new ArrayBuffer(16));
    gmp.__gmpz_init(mpz);
    return mpz;
  });
  const load = (...values: bigint[]): void =>
    values.forEach((value, i) => {
      const hex = value.toString(16);
      const limbs = Math.ceil(hex.length / (2 * LIMB_BYTES));
      const bytes = Uint8Array.fromHex(hex.padStart(2 * LIMB_BYTES * limbs, "0"));
      gmp.__gmpz_import(operands[i], BigInt(limbs), 1, 8n, 1, 0n, bytes);
    });
  const read = (): bigint => {
    const bits = Number(gmp.__gmpz_sizeinbase(result, 2));
    const bytes = new Uint8Array(LIMB_BYTES * Math.ceil(bits / 64));
    gmp.__gmpz_export(bytes, null, 1, 8n, 1, 0n, result);
    return fromBytes(bytes);
  };
  const modPow: Backend["modPow"] = (base, exponent, modulus) => {
    // Crossing into the library would cost more than it saves.
    if (exponent <= 0xffn) return BIGINT.modPow(base, exponent, modulus);
    load(base, exponent, modulus);
    gmp.__gmpz_powm(result, operands[0], operands[1], operands[2]);
    return read();
  };
  return {
    name: "gmp",
    lanes: 1,
    modPow,
    modInverse(value: bigint, modulus: bigint): bigint | undefined {
      load(value, modulus);
      return gmp.__gmpz_invert(result, operands[0], operands[1]) ? read() : undefined;
    },
    registers: (count, modulus) => registers(gmp, modPow, count, modulus),
  };
}

function registers(
  gmp: Library,
  modPow: Backend["modPow"],
  count: number,
  modulus: bigint,
): Registers {
  const width = LIMB_BYTES * Math.ceil(bitLength(modulus) / 64);
  const [limbs, wideLimbs] = [width, 2 * width].map((bytes) => BigInt(bytes / LIMB_BYTES));
  const [held, scratch] = [count, 5].map((numbers) => new ArrayBuffer(numbers * width));
  // A view past the end throws, so no register number reaches GMP unchecked.
  const view = (register: number): Uint8Array => new Uint8Array(held, register * width, width);
  const views: Uint8Array[] = new Array(Math.min(count, KEPT_VIEWS));
  const at = (register: number): Uint8Array =>
    register < views.length ? views[register] ??= view(register) : view(register);
  const [divisor, wide, quotient] = [0, 1, 3].map((i) => new Uint8Array(scratch, i * width));
  const load: Registers["load"] = (first, values) => {
    // Reversing all the bytes reverses the numbers too.
    const packed = packIntegers(values.map((value) => mod(value, modulus)).reverse(), width);
    new Uint8Array(held).set(packed.reverse(), first * width);
  };
  const get = (register: number): bigint => fromBytes(at(register).slice().reverse());
  divisor.set(toBytes(modulus, width).reverse());
  return {
    load,
    read: (which) => which.map(get),
    multiply(steps: Uint32Array): void {
      for (let i = 0; i < steps.length; i += 3) {
        const left = at(steps[i + 1]);
        const into = steps[i] === steps[i + 1] ? left : at(steps[i]);
        gmp.__gmpn_mul_n(wide, left, at(steps[i + 2]), limbs);
        gmp.__gmpn_tdiv_qr(quotient, into, 0n, wide, wideLimbs, divisor, limbs);
      }
    },
    raise(first: number, count: number, exponent: bigint): void {
      for (let i = first; i < first + count; i++) load(i, [modPow(get(i), exponent, modulus)]);
    },
  };
}
