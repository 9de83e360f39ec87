import { createHash } from "node:crypto";

/** SHA-256 in hexadecimal: of a string's UTF-8 bytes, or of any other value's JSON. */
export function hashOf(value: unknown): string {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return createHash("sha256").update(text).digest("hex");
}
