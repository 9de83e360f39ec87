/**
 * A privacy ledger on disk. docs/privacy.md has the format.
 *
 * @module
 */
import { existsSync } from "node:fs";
import * as v from "valibot";
import { ensureWritable, readFileWithin, removeLeftovers } from "../data/files.ts";
import {
  hashOfStored,
  MAX_MODEL_BYTES,
  modelOf,
  tryParseStored,
  writeStored,
} from "../data/stored_json.ts";
import { InputError } from "../errors.ts";
import type { Budget } from "../privacy/accountant.ts";
import { type Account, Ledger } from "../privacy/ledger.ts";

const FORMAT = "secure-weighted-aggregation ledger";
const VERSION = 1;
const MAX_BYTES = 100e6 + MAX_MODEL_BYTES;
const OWNER_ONLY = 0o600;

const finite = v.pipe(v.number(), v.finite());
const Envelope = v.object({ format: v.literal(FORMAT), version: v.unknown(), digest: v.unknown() });
const Content = v.object({
  spent: v.pipe(finite, v.minValue(0)),
  samples: v.exactOptional(v.pipe(finite, v.minValue(1))),
  models: v.array(v.tuple([v.string(), modelOf(finite)])),
});

async function readAccount(path: string): Promise<Account | undefined> {
  if (!existsSync(path)) return undefined;
  const refuse = (cause: string): InputError =>
    new InputError(
      `${path} ${cause}, so what has been spent is unknown. Name the right --ledger: a new one, or ` +
        "an old copy, would forget what earlier runs have shown",
    );
  const json = tryParseStored(await readFileWithin(path, MAX_BYTES));
  if (!v.is(Envelope, json)) throw refuse("is not a privacy ledger, or is cut short");
  if (json.version !== VERSION) throw refuse(`is not a ledger of version ${VERSION}`);
  const { success, output } = v.safeParse(Content, json);
  if (!success || json.digest !== hashOfStored(output)) throw refuse("is damaged");
  return output;
}

/** Its error is no `InputError`, whose words would go to the server as a refusal. */
async function writeAccount(path: string, account: Account): Promise<void> {
  const content = v.parse(Content, account);
  const saved = { format: FORMAT, version: VERSION, digest: hashOfStored(content), ...content };
  await writeStored(path, saved, { mode: OWNER_ONLY }).catch((cause: Error) => {
    throw new Error(
      `the ledger cannot record a charge, so nothing more is sent (${cause.message}). ` +
        "Make it writable, and join again",
      { cause },
    );
  });
}

/** The file that `path` leads to, so that two names of one ledger share one lock. */
async function resolveLinks(path: string): Promise<string> {
  if (existsSync(path)) return await Deno.realPath(path);
  if (await Deno.lstat(path).catch(() => undefined)) {
    throw new InputError(`the ledger ${path} is a link to nothing: restore the file that it names`);
  }
  return path;
}

/**
 * Opens the ledger at `path`, or begins one, and holds it until it is disposed of. The lock is the
 * system's, so it ends with the process. It is on a file of its own, as each charge replaces the ledger.
 */
export async function openLedger(path: string, budget: Budget): Promise<Ledger & Disposable> {
  const target = await resolveLinks(path);
  await ensureWritable(target);
  const lock = await Deno.open(`${target}.lock`, { write: true, create: true, mode: OWNER_ONLY })
    .catch(() => {
      throw new InputError(`cannot write ${target}.lock, which guards the ledger`);
    });
  try {
    if (!await lock.tryLock(true)) {
      throw new InputError(`the ledger ${path} is in use by another run: wait for it, or stop it`);
    }
    await removeLeftovers(target);
    const ledger = new Ledger(
      budget,
      await readAccount(target),
      (account) => writeAccount(target, account),
    );
    return Object.assign(ledger, { [Symbol.dispose]: () => lock.close() });
  } catch (error) {
    lock.close();
    throw error;
  }
}
