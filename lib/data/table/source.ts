import { readFileWithin } from "../files.ts";
import { LIMITS } from "./limits.ts";

/** A path, or bytes with the name that messages call them by. */
export type TableSource = string | { readonly name: string; readonly bytes: Uint8Array };

export async function bytesOf(source: TableSource): Promise<Exclude<TableSource, string>> {
  if (typeof source !== "string") return source;
  return { name: source, bytes: await readFileWithin(source, LIMITS.bytes) };
}
