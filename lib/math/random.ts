import { createHash, randomFillSync } from "node:crypto";
import { activeSymmetric } from "./backends/choice.ts";
import { bitLength, fromBytes, toBytes, unpackIntegers } from "./bytes.ts";

/** A source of random bytes. Whatever needs randomness takes one as an argument. */
export interface Random {
  /** The next `length` bytes. */
  bytes(length: number): Uint8Array;
  /** An independent source, which does not depend on how much was drawn from this one. */
  fork(label: string): Random;
}

const BLOCK_BYTES = 4096;

/** Serves small requests from larger blocks, as a native call costs more than the bytes do. */
function buffered(generate: (length: number) => Uint8Array): Random["bytes"] {
  let [block, used] = [new Uint8Array(0) as Uint8Array, 0];
  return (length) => {
    if (used + length > block.length) [block, used] = [generate(Math.max(length, BLOCK_BYTES)), 0];
    return block.slice(used, used += length);
  };
}

/** The operating system's generator: the default everywhere outside experiments. */
export function systemRandom(): Random {
  return {
    bytes: buffered((length) => randomFillSync(new Uint8Array(length))),
    fork: systemRandom,
  };
}

/** AES-256-CTR under a 32-byte key: the one pseudorandom generator of this library. */
export function keyStream(key: Uint8Array): (length: number) => Uint8Array {
  return activeSymmetric().keyStream(key);
}

/** A repeatable stream. It is only as secret as its seed. */
export function seededRandom(seed: string | number): Random {
  const key = createHash("sha256").update(String(seed)).digest();
  return {
    bytes: buffered(keyStream(key)),
    fork: (label) => seededRandom(`${key.toHex()}/${label}`),
  };
}

/** Seeded where a seed is given, and otherwise the system's. */
export function randomFrom(seed: string | number | undefined): Random {
  return seed === undefined ? systemRandom() : seededRandom(seed);
}

/** Uniform in [0, 2^bits). */
export function randomBits(random: Random, bits: number): bigint {
  return BigInt.asUintN(bits, fromBytes(random.bytes(Math.ceil(bits / 8))));
}

/** `count` integers, each uniform in [0, 2^bits). */
export function randomVector(random: Random, count: number, bits: number): bigint[] {
  return cutIntegers(random.bytes(count * Math.ceil(bits / 8)), bits);
}

/** The `count` integers of `bits` bits that a 32-byte seed stands for. */
export function expandVector(seed: Uint8Array, count: number, bits: number): bigint[] {
  return cutIntegers(keyStream(seed)(count * Math.ceil(bits / 8)), bits);
}

function cutIntegers(bytes: Uint8Array, bits: number): bigint[] {
  return unpackIntegers(bytes, Math.ceil(bits / 8)).map((value) => BigInt.asUintN(bits, value));
}

/** Uniform in [0, limit), by rejection. */
export function randomBelow(random: Random, limit: bigint): bigint {
  if (limit <= 0n) throw new RangeError(`there is no integer in [0, ${limit})`);
  const bits = bitLength(limit - 1n);
  for (;;) {
    const candidate = randomBits(random, bits);
    if (candidate < limit) return candidate;
  }
}

/** What `count` calls of {@link randomBelow} would give, packed, without making any BigInt. */
export function randomPackedBelow(random: Random, limit: bigint, count: number): Uint8Array {
  const largest = toBytes(limit - 1n);
  const width = largest.length;
  const topMask = 0xff >> Math.clz32(largest[0]) - 24;
  const packed = new Uint8Array(count * width);
  for (let done = 0; done < count && limit > 1n;) {
    const candidate = random.bytes(width);
    candidate[0] &= topMask;
    let i = 0;
    while (i < width - 1 && candidate[i] === largest[i]) i++;
    if (candidate[i] <= largest[i]) packed.set(candidate, done++ * width);
  }
  return packed;
}

/** Uniform in [0, 1), with 53 bits. */
export function randomFraction(random: Random): number {
  return Number(randomBits(random, 53)) / 2 ** 53;
}

/** Gives a function that draws such fractions, fast enough for millions. */
export function fractionsFrom(random: Random): () => number {
  let [block, used] = [new DataView<ArrayBufferLike>(new ArrayBuffer(0)), 0];
  return () => {
    if (used === block.byteLength) {
      [block, used] = [new DataView(random.bytes(7 * BLOCK_BYTES).buffer), 0];
    }
    const high = block.getUint32(used) >>> 8 & 0x1f_ffff;
    const low = block.getUint32(used + 3);
    used += 7;
    return (high * 2 ** 32 + low) / 2 ** 53;
  };
}

/** `count` distinct items in uniformly random order (Fisher-Yates); by default, all of them. */
export function shuffled<T>(random: Random, items: readonly T[], count = items.length): T[] {
  const order = [...items];
  const words = new DataView(random.bytes(8 * count).buffer);
  for (let i = 0; i < count; i++) {
    // Reducing 64 bits leaves a bias below length / 2^64.
    const j = i + Number(words.getBigUint64(8 * i) % BigInt(order.length - i));
    [order[i], order[j]] = [order[j], order[i]];
  }
  return order.slice(0, count);
}
