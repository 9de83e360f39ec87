/**
 * One process at a time for a file that is read once and then rewritten, such as a ledger.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { InputError } from "../errors.ts";
import { ensureWritable, OWNER_ONLY, removeLeftovers } from "./files.ts";

export interface Lock extends Disposable {
  /** The file that the path leads to, so that two names of one file share one lock. */
  readonly target: string;
}

async function resolveLinks(path: string, what: string): Promise<string> {
  if (existsSync(path)) return await Deno.realPath(path);
  if (await Deno.lstat(path).catch(() => undefined)) {
    throw new InputError(
      `the ${what} ${path} is a link to nothing: restore the file that it names`,
    );
  }
  return path;
}

function tidy(path: string): void {
  try {
    Deno.removeSync(path);
  } catch {
    // A file that is left behind locks nothing.
  }
}

/**
 * Holds the `what` at `path`, which need not exist yet, until it is disposed of. The lock is the
 * system's, so it ends with the process. It is on a file of its own, as each write replaces the other.
 */
export async function lockFile(path: string, what: string): Promise<Lock> {
  const target = await resolveLinks(path, what);
  await ensureWritable(target);
  const name = `${target}.lock`;
  // Windows cannot tell whether a name still leads to an open file, so there the lock's file stays.
  const tidies = Deno.build.os !== "windows";
  for (;;) {
    using held = new DisposableStack();
    const file = held.use(
      await Deno.open(name, { write: true, create: true, mode: OWNER_ONLY }).catch(() => {
        throw new InputError(`cannot write ${name}, which guards the ${what}`);
      }),
    );
    if (!await file.tryLock(true)) {
      const holder = (await Deno.readTextFile(name).catch(() => "")).match(/^\d+$/);
      throw new InputError(
        `the ${what} ${path} is in use by another run${
          holder ? `, in process ${holder}` : ""
        }: wait for it, or stop it`,
      );
    }
    // The last holder may have removed the file since it was opened.
    const named = await Deno.stat(name).catch(() => undefined);
    if (tidies && named?.ino !== (await file.stat()).ino) continue;
    if (tidies) held.defer(() => tidy(name));
    // Only a hint for whoever is refused, so a full disk is no matter.
    await Deno.writeTextFile(name, `${Deno.pid}`).catch(() => {});
    await removeLeftovers(target);
    return Object.assign(held.move(), { target });
  }
}
