import { InputError } from "../errors.ts";
import { type Identity, readIdentity } from "../network/keys.ts";
import { checkListed, readRoster, type Roster } from "../network/roster.ts";
import type { Log } from "./advice.ts";

/** What every party on a network brings. */
export interface PartyOptions {
  /** This party's secret keys, or their file. The server's name is `server`. */
  readonly identity: Identity | string;
  /** This party's own copy of everyone's public keys, or the folder of their files. */
  readonly roster: Roster | string;
  /** How long the other side may be silent: by default 120 s for a user, and 60 s for a server. */
  readonly timeoutMs?: number;
}

/** Reads a party's key and roster, and checks that they belong together. */
export async function loadParty(
  { identity: key, roster: keys }: PartyOptions,
  role: "server" | "user",
  log: Log,
): Promise<{ identity: Identity; roster: Roster }> {
  const identity = typeof key === "string" ? await readIdentity(key) : key;
  const roster = typeof keys === "string" ? await readRoster(keys) : keys;
  checkListed(identity, roster, role);
  if (typeof key === "string" && Deno.build.os !== "windows") {
    const { mode, isFile } = await Deno.stat(key);
    if (isFile && (mode ?? 0) & 0o077) {
      log(`notice: ${key} is open to other accounts on this machine: run chmod 600 on it`);
    }
  }
  return { identity, roster };
}

/** The server's address, as a user typed it. */
export function serverUrl(text: string | undefined): string {
  const url = URL.parse(text ?? "");
  if (url && /^wss?:$/.test(url.protocol) && !url.href.includes("#")) return text!;
  throw new InputError(
    `the server's address must look like ws://HOST:PORT${text ? `, not "${text}"` : ""}`,
  );
}
