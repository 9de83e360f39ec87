/** The number of bits in the magnitude of `value`; 0 for zero. */
export function bitLength(value: bigint): number {
  if (value === 0n) return 0;
  const hex = (value < 0n ? -value : value).toString(16);
  return 4 * (hex.length - 1) + 32 - Math.clz32(parseInt(hex[0], 16));
}

/** Big-endian bytes of a non-negative integer: `length` of them, or as few as hold it. */
export function toBytes(value: bigint, length?: number): Uint8Array {
  const hex = value.toString(16);
  const digits = length === undefined ? hex.length + hex.length % 2 : 2 * length;
  if (value < 0n || hex.length > digits) {
    throw new RangeError(`${value} is not an unsigned integer of ${digits / 2} bytes`);
  }
  return Uint8Array.fromHex(hex.padStart(digits, "0"));
}

/** The non-negative integer with these big-endian bytes. */
export function fromBytes(bytes: Uint8Array): bigint {
  return BigInt(`0x0${bytes.toHex()}`);
}

/** Writes each value in `width` bytes. Packed, large tables stay off the garbage-collected heap. */
export function packIntegers(values: readonly bigint[], width: number): Uint8Array {
  const packed = new Uint8Array(values.length * width);
  values.forEach((value, i) => packed.set(toBytes(value, width), i * width));
  return packed;
}

/** The inverse of {@link packIntegers}. */
export function unpackIntegers(packed: Uint8Array, width: number): bigint[] {
  const hex = packed.toHex();
  return Array.from(
    { length: packed.length / width },
    (_, i) => BigInt(`0x${hex.slice(2 * i * width, 2 * (i + 1) * width)}`),
  );
}

export function concatBytes(...parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** Not constant-time: for public values. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}
