import { join } from "node:path";
import { ed25519 } from "@noble/curves/ed25519.js";
import { hashOf } from "../crypto/hash.ts";
import { InputError } from "../errors.ts";
import { equalBytes } from "../math/bytes.ts";
import { type Identity, type Member, memberOf, readMember } from "./keys.ts";

/** The name under which a roster holds the server's key. */
export const SERVER_NAME = "server";

/** Everyone who may take part. Each party trusts only its own copy. */
export interface Roster {
  /** The member named `server`. */
  readonly server: Member;
  /** Sorted by name. */
  readonly users: readonly Member[];
}

/** Under a point of small order one signature fits any message, so anyone could sign as its owner. */
function isSigningKey(key: Uint8Array): boolean {
  try {
    return !ed25519.Point.fromBytes(key).isSmallOrder();
  } catch {
    return false; // No point, or a second spelling of one.
  }
}

/** Checks that `members` are a server and users, with sound keys and no two the same. */
export function rosterOf(members: readonly Member[], source = "the roster"): Roster {
  const holders = new Map<string, string>();
  for (const { name, signingKey, handshakeKey } of members) {
    if (!isSigningKey(signingKey)) {
      throw new InputError(
        `${source}: the signing key of ${name} is malformed or of small order, and \`keygen\` makes none such`,
      );
    }
    for (const key of [signingKey.toHex(), handshakeKey.toHex()]) {
      const holder = holders.get(key);
      if (holder) throw new InputError(`${source}: ${holder} and ${name} have the same key`);
      holders.set(key, name);
    }
  }
  const server = members.find(({ name }) => name === SERVER_NAME);
  if (!server) throw new InputError(`${source} has no ${SERVER_NAME}.pub: copy it from the server`);
  const users = members.filter((member) => member !== server);
  return { server, users: users.sort((a, b) => a.name < b.name ? -1 : 1) };
}

/** Reads the `.pub` files of a folder, and nothing else in it. */
export async function readRoster(folder: string): Promise<Roster> {
  const entries = await Array.fromAsync(Deno.readDir(folder)).catch(() => {
    throw new InputError(`cannot read the roster ${folder}: it must be a folder of .pub files`);
  });
  const members: Member[] = [];
  for (const file of entries.map(({ name }) => name).sort()) {
    if (!file.endsWith(".pub") || file.startsWith(".")) continue;
    const path = join(folder, file);
    const member = await readMember(path);
    if (file.normalize() !== `${member.name}.pub`) {
      throw new InputError(`${path} holds the key of ${member.name}: name it ${member.name}.pub`);
    }
    members.push(member);
  }
  return rosterOf(members, `the roster ${folder}`);
}

/** Throws unless `identity` is on the roster, with these very keys, in this role. */
export function checkListed(identity: Identity, roster: Roster, role: "server" | "user"): void {
  const { name, signingKey, handshakeKey } = memberOf(identity);
  if ((name === SERVER_NAME) !== (role === "server")) {
    throw new InputError(`the key is that of "${name}", and this command needs a ${role}'s`);
  }
  const listed = [roster.server, ...roster.users].find((member) => member.name === name);
  if (!listed) throw new InputError(`${name} is not on the roster: add ${name}.pub to every copy`);
  if (
    !equalBytes(listed.signingKey, signingKey) || !equalBytes(listed.handshakeKey, handshakeKey)
  ) {
    throw new InputError(`${name}.pub in the roster does not belong to this key`);
  }
}

/** Equal for equal rosters, so that parties can compare their copies. */
export function rosterDigest({ server, users }: Roster): string {
  const lines = [server, ...users].map(({ name, signingKey, handshakeKey }) =>
    `${name} ${signingKey.toHex()} ${handshakeKey.toHex()}\n`
  );
  return hashOf(lines.join(""));
}
