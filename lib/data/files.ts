import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "../errors.ts";

/** A path inside the checkout. An installed package has none, and uses the working folder. */
export function projectPath(...parts: string[]): string {
  const inCheckout = import.meta.url.startsWith("file:") &&
    !import.meta.url.includes("/node_modules/");
  return resolve(inCheckout ? fileURLToPath(new URL("../..", import.meta.url)) : ".", ...parts);
}

/** Where results and the data set go: the checkout's root for a user inside it, or else right here. */
export function workPath(...parts: string[]): string {
  const below = relative(projectPath(), Deno.cwd());
  const inside = below.split(sep)[0] !== ".." && !isAbsolute(below);
  return inside ? projectPath(...parts) : resolve(...parts);
}

/** Why a file operation failed, without the system call and the path that Deno appends. */
function causeOf(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "no such file or folder";
  if (error instanceof Deno.errors.IsADirectory) return "it is a folder, not a file";
  return String(error instanceof Error ? error.message : error).replace(/ \(os error.*/s, "")
    .toLowerCase();
}

/** Collects a stream, giving up as soon as it passes `maxBytes`. `name` is for the message. */
export async function collectBytes(
  stream: AsyncIterable<Uint8Array>,
  name: string,
  maxBytes: number,
): Promise<Uint8Array> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let length = 0;
  for await (const chunk of stream) {
    if ((length += chunk.length) > maxBytes) throw tooLarge(name, maxBytes);
    chunks.push(chunk.slice());
  }
  return await new Blob(chunks).bytes();
}

function tooLarge(name: string, maxBytes: number): InputError {
  return new InputError(`${name}: larger than the limit of ${maxBytes / 1e6} MB`);
}

/** Reads a file or pipe of at most `maxBytes`. Every failure is an `InputError` naming the path. */
export async function readFileWithin(path: string, maxBytes: number): Promise<Uint8Array> {
  try {
    const { isFile, size } = await Deno.stat(path);
    if (size > maxBytes) throw tooLarge(path, maxBytes);
    // Collecting a stream takes four times its size.
    if (isFile && size > 0) return await Deno.readFile(path);
    return await collectBytes((await Deno.open(path)).readable, path, maxBytes);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`cannot read ${path}: ${causeOf(error)}`);
  }
}

function temporaryPrefix(path: string): string {
  return `.${basename(path).slice(0, 50)}.`;
}

/** The mode of a file that others must not read. */
export const OWNER_ONLY = 0o600;

/** Removes what a kill in the midst of {@link writeFileAtomic} has left. Nobody may be writing `path`. */
export async function removeLeftovers(path: string): Promise<void> {
  const target = await Deno.realPath(path).catch(() => path);
  const [folder, prefix] = [dirname(target), temporaryPrefix(target)];
  for (const { name } of await Array.fromAsync(Deno.readDir(folder)).catch(() => [])) {
    if (!name.startsWith(prefix) || !/^[\da-f-]{36}$/.test(name.slice(prefix.length))) continue;
    await Deno.remove(join(folder, name)).catch(() => {});
  }
}

/** Opens a new file beside `path`, on the same file system, so that a rename can replace it. */
async function openTemporary(path: string, mode?: number): Promise<[string, Deno.FsFile]> {
  await Deno.mkdir(dirname(path), { recursive: true });
  const temporary = join(dirname(path), temporaryPrefix(path) + crypto.randomUUID());
  return [temporary, await Deno.open(temporary, { write: true, createNew: true, mode })];
}

/** A rename outlasts a power cut only once its folder is synced. Not every system can do that. */
async function syncFolder(path: string): Promise<void> {
  try {
    using folder = await Deno.open(path);
    await folder.sync();
  } catch (error) {
    if (/os error (5|28)\b/.test(String(error)) && Deno.build.os !== "windows") throw error; // EIO, ENOSPC
  }
}

/**
 * Writes all of `content` or leaves the old file, even if killed or cut from power. The file keeps
 * its mode, a new one gets `newMode`, and missing folders are created.
 */
export async function writeFileAtomic(
  path: string,
  content: string | Uint8Array | Iterable<string | Uint8Array>,
  newMode?: number,
): Promise<void> {
  const target = await Deno.realPath(path).catch(() => path); // Write through a symbolic link.
  const old = await Deno.stat(target).catch(() => undefined);
  const mode = Deno.build.os === "windows" ? undefined : old?.mode ? old.mode & 0o777 : newMode;
  const [temporary, file] = await openTemporary(target, mode);
  try {
    try {
      // The umask has narrowed it. Where modes cannot be set, as on FAT, narrower will do.
      if (mode !== undefined) await Deno.chmod(temporary, mode).catch(() => {});
      const isWhole = typeof content === "string" || content instanceof Uint8Array;
      for (const part of isWhole ? [content] : content) {
        let rest = typeof part === "string" ? new TextEncoder().encode(part) : part;
        while (rest.length > 0) rest = rest.subarray(await file.write(rest));
      }
      await file.syncData();
    } finally {
      file.close();
    }
    await Deno.rename(temporary, target);
    await syncFolder(dirname(target));
  } catch (error) {
    await Deno.remove(temporary).catch(() => {});
    throw new Error(`cannot write ${path}: ${causeOf(error)}`, { cause: error });
  }
}

/** Throws an `InputError` now if {@link writeFileAtomic} would fail after the work is done. */
export async function ensureWritable(path: string): Promise<void> {
  try {
    const existing = await Deno.stat(path).catch(() => undefined);
    if (existing?.isDirectory || /[\\/]$/.test(path)) throw new Deno.errors.IsADirectory();
    if (existing && !existing.isFile) throw new Error("it is not a regular file");
    const [temporary, file] = await openTemporary(path);
    file.close();
    await Deno.remove(temporary);
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${causeOf(error)}`);
  }
}
