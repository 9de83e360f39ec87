import { hash } from "node:crypto";
import { activeSymmetric } from "../math/backends/choice.ts";

export const DIGEST_BYTES = 32;

const UTF8 = new TextEncoder();
/** Holds any short message. */
const SCRATCH = new Uint8Array(1024);

/** SHA-256 of a purpose and its inputs. Each is preceded by its length, so none can run together. */
export function digest(purpose: string, ...inputs: (Uint8Array | string | number)[]): Uint8Array {
  const parts = [purpose, ...inputs].map((x) => x instanceof Uint8Array ? x : `${x}`);
  // Text is encoded in place, at most 3 bytes a code unit: allocating costs more than hashing.
  const room = parts.reduce((sum, x) => sum + 4 + (typeof x === "string" ? 3 : 1) * x.length, 0);
  const message = room <= SCRATCH.length ? SCRATCH : new Uint8Array(room);
  let offset = 0;
  for (const part of parts) {
    let length = part.length;
    if (typeof part === "string") {
      length = UTF8.encodeInto(part, message.subarray(offset + 4)).written;
    } else message.set(part, offset + 4);
    for (let i = 0; i < 4; i++) message[offset + i] = length >>> 24 - 8 * i;
    offset += 4 + length;
  }
  return activeSymmetric().sha256(message.subarray(0, offset));
}

/** A name for content, in hexadecimal: SHA-256 of a string, or of any other value's JSON. */
export function hashOf(value: unknown): string {
  return hash("sha256", typeof value === "string" ? value : JSON.stringify(value), "hex");
}
