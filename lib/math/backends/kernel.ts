/**
 * The vector back ends: kernel.c behind checks on everything that crosses into it.
 *
 * @module
 */
import { bitLength, packIntegers, unpackIntegers } from "../bytes.ts";
import { mod, squareRoot } from "../integers.ts";
import { knowsAnswers } from "./known_answers.ts";
import {
  type Backend,
  type KernelName,
  openLibrary,
  type Registers,
  Unavailable,
} from "./registers.ts";

/** What each build of the kernel needs of the processor. */
export const INSTRUCTIONS: Record<KernelName, string> = { ifma: "AVX-512 IFMA", avx2: "AVX2" };

const SYMBOLS = {
  kernel_supported: { parameters: [], result: "i32" },
  kernel_shape: { parameters: ["buffer"], result: "void" },
  kernel_prepare: { parameters: ["buffer", "u32", "u32", "u32", "buffer"], result: "void" },
  kernel_load: { parameters: ["buffer", "u32", "u32", "buffer"], result: "void" },
  kernel_read: { parameters: ["buffer", "buffer", "u32", "buffer"], result: "void" },
  kernel_multiply: { parameters: ["buffer", "buffer", "u32"], result: "void" },
  kernel_raise: { parameters: ["buffer", "u32", "u32", "buffer", "u32"], result: "void" },
  kernel_x25519: { parameters: ["buffer", "buffer", "u32"], result: "void" },
  kernel_ed25519: { parameters: ["buffer", "u32"], result: "void" },
} as const;
type Kernel = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

/** One build's sizes, as lanes.h explains them. */
interface Shape {
  readonly lanes: number;
  readonly limbBits: number;
  readonly limbBytes: number;
  readonly strip: number;
  readonly maxLimbs: number;
  readonly headerBytes: number;
}

function shapeOf(kernel: Kernel): Shape {
  const numbers = new Uint32Array(6);
  kernel.kernel_shape(numbers);
  const [lanes, limbBits, limbBytes, strip, maxLimbs, headerBytes] = numbers;
  return { lanes, limbBits, limbBytes, strip, maxLimbs, headerBytes };
}

const CACHE_LINE = 64;
/** One key has six moduli. */
const KEPT_LAYOUTS = 12;

/** Fresh memory costs a short batch as much as its products, so released registers leave theirs. */
let spare: Uint8Array | undefined;
const MAX_SPARE_BYTES = 2 ** 24;

function allocate(bytes: number): Uint8Array {
  const reused = spare;
  if (reused && reused.length >= bytes) {
    spare = undefined;
    return reused;
  }
  const buffer = new ArrayBuffer(bytes + CACHE_LINE);
  const address = Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer));
  return new Uint8Array(buffer, CACHE_LINE - Number(address % BigInt(CACHE_LINE)), bytes);
}

/** The back end of a built kernel, or undefined if that file does not open. */
export function openKernel(name: KernelName, path: string, scalar: Backend): Backend | undefined {
  const kernel = openLibrary({ [Deno.build.os]: [path] }, SYMBOLS);
  if (!kernel) return undefined;
  if (!kernel.kernel_supported()) {
    throw new Unavailable(`this processor lacks ${INSTRUCTIONS[name]}`);
  }
  const backend = backendOf(name, kernel, scalar);
  if (knowsAnswers(backend)) return backend;
  throw new Unavailable(`the ${INSTRUCTIONS[name]} kernel in ${path} gives wrong answers`);
}

function backendOf(name: KernelName, kernel: Kernel, scalar: Backend): Backend {
  const shape = shapeOf(kernel);
  const layouts = new Map<bigint, Layout | undefined>();
  return {
    ...scalar,
    name,
    lanes: shape.lanes,
    scalar,
    x25519(secret: Uint8Array, points: Uint8Array): void {
      if (secret.length !== 32 || points.length % 32 !== 0) {
        throw new RangeError("X25519 takes 32 bytes");
      }
      kernel.kernel_x25519(secret, points, points.length / 32);
    },
    ed25519(jobs: Uint8Array): void {
      if (jobs.length % 128 !== 0) throw new RangeError("an Ed25519 job takes 128 bytes");
      kernel.kernel_ed25519(jobs, jobs.length / 128);
    },
    registers(count: number, modulus: bigint): Registers {
      if (layouts.size > KEPT_LAYOUTS) layouts.clear();
      const layout = layouts.getOrInsertComputed(modulus, () => layoutOf(shape, modulus));
      return layout ? registers(kernel, shape, count, layout) : scalar.registers(count, modulus);
    },
  };
}

/** How the kernel holds the residues of one modulus. */
interface Layout {
  readonly modulus: bigint;
  readonly limbs: number;
  /** 2 where the modulus is a square. */
  readonly digits: number;
  /** The bytes of a number as it crosses. */
  readonly width: number;
  /** As `kernel_prepare` takes them. */
  readonly constants: Uint8Array;
}

/** Undefined for a modulus that is even or too long. */
function layoutOf({ limbBits, strip, maxLimbs }: Shape, modulus: bigint): Layout | undefined {
  const bits = bitLength(modulus);
  // The spare bits are what lets the kernel do without a final subtraction.
  const limbsOf = (bits: number, spare: number): number =>
    strip * Math.ceil((bits + spare) / (strip * limbBits));
  const [whole, half] = [limbsOf(bits, 2), limbsOf(Math.ceil(bits / 2), 4)];
  if (modulus <= 1n || (modulus & 1n) === 0n || whole > maxLimbs) return undefined;
  // Rounding up to whole strips can cost two short digits more than they save.
  const root = 2 * half <= maxLimbs && half < 0.6 * whole ? squareRoot(modulus) : 0n;
  const [m, limbs, digits] = root * root === modulus ? [root, half, 2] : [modulus, whole, 1];
  const radix = 1n << BigInt(limbBits * limbs);
  const factor = radix ** BigInt(1 + digits) % modulus;
  const width = 8 * Math.ceil(bits / 64);
  const constants = packIntegers([m, mod(1n - radix, m), factor % m, factor / m], width);
  return { modulus, limbs, digits, width, constants };
}

function registers(
  kernel: Kernel,
  { headerBytes, limbBytes }: Shape,
  size: number,
  { modulus, limbs, digits, width, constants }: Layout,
): Registers {
  if (size >>> 0 !== size) throw new RangeError(`there cannot be ${size} registers`);
  const bank = allocate(headerBytes + limbBytes * (2 + (1 + size) * digits) * limbs);
  kernel.kernel_prepare(bank, limbs, digits, width / 8, constants);

  function check(first: number, count: number): void {
    if (first >>> 0 === first && count >>> 0 === count && first + count <= size) return;
    throw new RangeError(`there are ${size} registers, not ${count} from ${first} on`);
  }
  return {
    load(first: number, values: readonly bigint[]): void {
      check(first, values.length);
      const packed = packIntegers(values.map((value) => mod(value, modulus)), width);
      kernel.kernel_load(bank, first, values.length, packed);
    },
    read(which: readonly number[]): bigint[] {
      check(0, 0);
      for (const register of which) check(register, 1);
      const packed = new Uint8Array(which.length * width);
      kernel.kernel_read(bank, new Uint32Array(which), which.length, packed);
      return unpackIntegers(packed, width).map((value) => value % modulus);
    },
    multiply(steps: Uint32Array): void {
      if (steps.length % 3 !== 0) throw new RangeError("a step needs three registers");
      let highest = -1;
      for (let i = 0; i < steps.length; i++) if (steps[i] > highest) highest = steps[i];
      check(0, highest + 1);
      kernel.kernel_multiply(bank, steps, steps.length / 3);
    },
    raise(first: number, count: number, exponent: bigint): void {
      check(first, count);
      if (exponent <= 0n) throw new RangeError("the exponent is not positive");
      const bits = Uint8Array.fromHex(`0${exponent.toString(2).split("").join("0")}`);
      kernel.kernel_raise(bank, first, count, bits, bits.length);
    },
    release(): void {
      if (size >= 0 && bank.length <= MAX_SPARE_BYTES) spare = bank;
      size = -1;
    },
  };
}
