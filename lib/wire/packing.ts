/**
 * Lists as they travel inside a byte string. Every reader checks what it reads.
 *
 * @module
 */
import { demand } from "../errors.ts";
import { packIntegers, unpackIntegers } from "../math/bytes.ts";
import { fits } from "../math/integers.ts";

const USER_BYTES = 2;
const NOTHING = new Uint8Array(0);

function signedWidth(bits: number): number {
  return Math.ceil((bits + 1) / 8);
}

/** Two's complement, for values whose magnitude is below 2^bits. */
export function packSigned(values: readonly bigint[], bits: number): Uint8Array {
  if (!values.every((value) => fits(value, bits))) {
    throw new RangeError(`a value exceeds ${bits} bits`);
  }
  const width = signedWidth(bits);
  return packIntegers(values.map((value) => BigInt.asUintN(8 * width, value)), width);
}

export function unpackSigned(packed: Uint8Array, count: number, bits: number): bigint[] {
  const width = signedWidth(bits);
  const values = unpackUnsigned(packed, count, width).map((x) => BigInt.asIntN(8 * width, x));
  demand(values.every((value) => fits(value, bits)), `a value exceeds ${bits} bits`);
  return values;
}

export function unpackUnsigned(packed: Uint8Array, count: number, width: number): bigint[] {
  demand(packed.length === count * width, `expected ${count} integers of ${width} bytes`);
  return unpackIntegers(packed, width);
}

/** Records of one width, each after the number of the user that it concerns, in rising order. */
export function packByUser(records: Iterable<readonly [number, Uint8Array]>): Uint8Array {
  const sorted = [...records].sort(([a], [b]) => a - b);
  const stride = USER_BYTES + (sorted[0]?.[1].length ?? 0);
  const packed = new Uint8Array(sorted.length * stride);
  const view = new DataView(packed.buffer);
  sorted.forEach(([user, record], i) => {
    view.setUint16(i * stride, user);
    packed.set(record, i * stride + USER_BYTES);
  });
  return packed;
}

export function unpackByUser(packed: Uint8Array, width: number): Map<number, Uint8Array> {
  const stride = USER_BYTES + width;
  return new Map(
    usersAt(packed, stride).map((user, i) => [
      user,
      packed.subarray(i * stride + USER_BYTES, (i + 1) * stride),
    ]),
  );
}

/** The record of one user in a list that was already checked, by bisection. */
export function recordOf(packed: Uint8Array, width: number, user: number): Uint8Array {
  const stride = USER_BYTES + width;
  for (let [low, high] = [0, packed.length / stride]; low < high;) {
    const middle = low + high >> 1;
    const found = userAt(packed, middle * stride);
    if (found === user) return packed.subarray(middle * stride + USER_BYTES, (middle + 1) * stride);
    if (found < user) low = middle + 1;
    else high = middle;
  }
  throw new RangeError(`there is no record for user ${user}`);
}

export function packUsers(users: Iterable<number>): Uint8Array {
  return packByUser(Array.from(users, (user) => [user, NOTHING]));
}

export function unpackUsers(packed: Uint8Array): number[] {
  return usersAt(packed, USER_BYTES);
}

function userAt(packed: Uint8Array, offset: number): number {
  return packed[offset] << 8 | packed[offset + 1];
}

function usersAt(packed: Uint8Array, stride: number): number[] {
  demand(packed.length % stride === 0, "a list of users is cut short");
  const users: number[] = [];
  for (let offset = 0; offset < packed.length; offset += stride) {
    const user = userAt(packed, offset);
    demand(user > (users.at(-1) ?? -1), "a list of users is not in rising order");
    users.push(user);
  }
  return users;
}

/** Doubles, big-endian. */
export function packFloats(values: readonly number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(8 * values.length));
  values.forEach((value, i) => view.setFloat64(8 * i, value));
  return new Uint8Array(view.buffer);
}

export function unpackFloats(packed: Uint8Array, count: number): number[] {
  demand(packed.length === 8 * count, `expected ${count} numbers`);
  const view = new DataView(packed.buffer, packed.byteOffset);
  return Array.from({ length: count }, (_, i) => view.getFloat64(8 * i));
}
