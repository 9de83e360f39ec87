/**
 * A privacy ledger on disk. docs/reference.md has the format.
 *
 * @module
 */
import { existsSync } from "node:fs";
import * as v from "valibot";
import { OWNER_ONLY, readFileWithin } from "../data/files.ts";
import { lockFile } from "../data/lock.ts";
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

/** Opens the ledger at `path`, or begins one, and holds it until it is disposed of. */
export async function openLedger(path: string, budget: Budget): Promise<Ledger & Disposable> {
  const lock = await lockFile(path, "ledger");
  try {
    const ledger = new Ledger(
      budget,
      await readAccount(lock.target),
      (account) => writeAccount(lock.target, account),
    );
    return Object.assign(ledger, { [Symbol.dispose]: () => lock[Symbol.dispose]() });
  } catch (error) {
    lock[Symbol.dispose]();
    throw error;
  }
}
