import { hash } from "node:crypto";

export const DIGEST_BYTES = 32;

const UTF8 = new TextEncoder();

/** SHA-256 of a purpose and its inputs. Each is preceded by its length, so none can run together. */
export function digest(purpose: string, ...inputs: (Uint8Array | string | number)[]): Uint8Array {
  const parts = [purpose, ...inputs].map((x) => x instanceof Uint8Array ? x : `${x}`);
  // Text is encoded in place, at most 3 bytes a code unit: allocating costs more than hashing.
  const room = parts.reduce((sum, x) => sum + 4 + (typeof x === "string" ? 3 : 1) * x.length, 0);
  const message = new Uint8Array(room);
  const view = new DataView(message.buffer);
  let offset = 0;
  for (const part of parts) {
    let length = part.length;
    if (typeof part === "string") {
      length = UTF8.encodeInto(part, message.subarray(offset + 4)).written;
    } else message.set(part, offset + 4);
    view.setUint32(offset, length);
    offset += 4 + length;
  }
  return Uint8Array.fromHex(hash("sha256", message.subarray(0, offset), "hex"));
}
