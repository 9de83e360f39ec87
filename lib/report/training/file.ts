import { resolve } from "node:path";
import { ensureWritable } from "../../data/files.ts";
import { InputError } from "../../errors.ts";

const OPENING = /^\s*(<!doctype html|<html|$)/i;

async function holdsOtherThanPage(path: string): Promise<boolean> {
  using file = await Deno.open(path).catch(() => undefined);
  const start = new Uint8Array(64);
  const length = await file?.read(start) ?? 0;
  return !OPENING.test(new TextDecoder().decode(start.subarray(0, length)));
}

/**
 * Refuses, before any work, a `--report` that cannot be written or is one of the run's other
 * `outputs`. Nor may it replace anything but a page: in `--report a.csv b.csv`, a.csv is a user's.
 */
export async function checkPage(
  path: string | undefined,
  outputs: readonly (string | undefined)[],
): Promise<void> {
  if (path === undefined) return;
  if (outputs.some((other) => other !== undefined && resolve(other) === resolve(path))) {
    throw new InputError(`--report ${path} is where the run keeps its model; choose another file`);
  }
  await ensureWritable(path);
  if (await holdsOtherThanPage(path)) {
    throw new InputError(
      `--report ${path} would overwrite a file that is not HTML; name a page, such as run.html`,
    );
  }
}
