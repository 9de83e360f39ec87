import { Buffer } from "node:buffer";
import { hash } from "node:crypto";

export const DIGEST_BYTES = 32;

/** SHA-256 of a purpose and its inputs. Each is preceded by its length, so none can run together. */
export function digest(purpose: string, ...inputs: (Uint8Array | string | number)[]): Uint8Array {
  const parts = [purpose, ...inputs].map((x) => x instanceof Uint8Array ? x : Buffer.from(`${x}`));
  const message = Buffer.allocUnsafe(parts.reduce((length, part) => length + 4 + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    message.writeUInt32BE(part.length, offset);
    message.set(part, offset + 4);
    offset += 4 + part.length;
  }
  return new Uint8Array(hash("sha256", message, "buffer"));
}
