import { join } from "node:path";
import * as v from "valibot";
import { agreementKeys } from "../crypto/agreement.ts";
import { signingKeys } from "../crypto/signature.ts";
import { ensureWritable, readFileWithin, writeFileAtomic } from "../data/files.ts";
import { InputError } from "../errors.ts";
import { type Random, systemRandom } from "../math/random.ts";

/** What a party keeps to itself. */
export interface Identity {
  /** Its name on the roster. */
  readonly name: string;
  /** Ed25519, for the protocol's signatures. */
  readonly signingSecret: Uint8Array;
  /** X25519, for the handshake. */
  readonly handshakeSecret: Uint8Array;
}

/** What a party gives to everyone. */
export interface Member {
  /** Its name on the roster. */
  readonly name: string;
  /** Ed25519, for the protocol's signatures. */
  readonly signingKey: Uint8Array;
  /** X25519, for the handshake. */
  readonly handshakeKey: Uint8Array;
}

const KEY_FILE_VERSION = 1;
const MAX_KEY_FILE_BYTES = 10_000;
const NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]{0,47}$/u;

type Kind = "secret" | "public";

const key = v.pipe(
  v.string(),
  v.regex(/^[0-9a-f]{64}$/),
  v.transform((hex) => Uint8Array.fromHex(hex)),
);
const Envelope = v.object({ format: v.string(), version: v.number() });
const KeyFile = v.object({ name: v.pipe(v.string(), v.regex(NAME)), ed25519: key, x25519: key });

/** Makes a party's secret keys. The server's name is `server`. */
export function createIdentity(name: string, random: Random = systemRandom()): Identity {
  if (!NAME.test(name)) {
    throw new InputError(
      `"${name}" cannot be a name: use up to 48 letters, digits, dots, dashes and underscores, ` +
        "starting with a letter or digit",
    );
  }
  return {
    name: name.normalize(),
    signingSecret: random.bytes(32),
    handshakeSecret: random.bytes(32),
  };
}

/** The public keys that belong to a party's secret ones. */
export function memberOf({ name, signingSecret, handshakeSecret }: Identity): Member {
  return {
    name,
    signingKey: signingKeys(signingSecret).public,
    handshakeKey: agreementKeys(handshakeSecret).public,
  };
}

function formatOf(kind: Kind): string {
  return `secure-weighted-aggregation ${kind} key`;
}

function keyFileText(kind: Kind, name: string, ed25519: Uint8Array, x25519: Uint8Array): string {
  const keys = { name, ed25519: ed25519.toHex(), x25519: x25519.toHex() };
  return `${
    JSON.stringify({ format: formatOf(kind), version: KEY_FILE_VERSION, ...keys }, null, 2)
  }\n`;
}

/** Adds `file` to the `.gitignore` of `folder`, which may be in a repository now or later. */
async function hideFromGit(folder: string, file: string): Promise<void> {
  const path = join(folder, ".gitignore");
  const earlier = await Deno.readTextFile(path).catch(() => "");
  const line = `${/(^|\n)$/.test(earlier) ? "" : "\n"}/${file}\n`;
  await Deno.writeTextFile(path, line, { append: true });
}

/** Writes `NAME.key`, for its owner only and hidden from git, and `NAME.pub`. Overwrites neither. */
export async function writeKeyFiles(
  folder: string,
  identity: Identity,
): Promise<{ secretPath: string; publicPath: string }> {
  const { name, signingKey, handshakeKey } = memberOf(identity);
  const [secretPath, publicPath] = [join(folder, `${name}.key`), join(folder, `${name}.pub`)];
  for (const path of [secretPath, publicPath]) {
    if (await Deno.lstat(path).catch(() => undefined)) {
      throw new InputError(
        `${path} exists and is never overwritten: choose another name or folder`,
      );
    }
  }
  await ensureWritable(secretPath);
  await hideFromGit(folder, `${name}.key`);
  const secret = keyFileText("secret", name, identity.signingSecret, identity.handshakeSecret);
  // Of two commands racing for a name, `createNew` lets one past.
  (await Deno.open(secretPath, { write: true, createNew: true, mode: 0o600 })).close();
  try {
    await writeFileAtomic(secretPath, secret);
    await writeFileAtomic(publicPath, keyFileText("public", name, signingKey, handshakeKey));
  } catch (error) {
    await Deno.remove(secretPath);
    throw error;
  }
  return { secretPath, publicPath };
}

/** No message quotes the file, which may hold a secret. */
async function readKeyFile(path: string, kind: Kind): Promise<v.InferOutput<typeof KeyFile>> {
  const text = new TextDecoder().decode(await readFileWithin(path, MAX_KEY_FILE_BYTES));
  const json = v.safeParse(v.pipe(v.string(), v.parseJson()), text).output;
  const other = kind === "secret" ? "public" : "secret";
  if (v.is(Envelope, json) && json.format === formatOf(other)) {
    throw new InputError(`${path} is a ${other} key, where a ${kind} key belongs`);
  }
  if (!v.is(Envelope, json) || json.format !== formatOf(kind)) {
    throw new InputError(`${path} is not a ${kind} key from \`deno task keygen\``);
  }
  if (json.version !== KEY_FILE_VERSION) {
    throw new InputError(
      `${path} has key file version ${json.version}, and this release reads ${KEY_FILE_VERSION}`,
    );
  }
  const parsed = v.safeParse(KeyFile, json);
  if (parsed.success) return parsed.output;
  throw new InputError(`${path} is damaged, in its field ${v.getDotPath(parsed.issues[0])}`);
}

/** Reads a `.key` file, as `keygen` and {@link writeKeyFiles} write it. */
export async function readIdentity(path: string): Promise<Identity> {
  const { name, ed25519, x25519 } = await readKeyFile(path, "secret");
  return { name, signingSecret: ed25519, handshakeSecret: x25519 };
}

export async function readMember(path: string): Promise<Member> {
  const { name, ed25519, x25519 } = await readKeyFile(path, "public");
  return { name, signingKey: ed25519, handshakeKey: x25519 };
}
