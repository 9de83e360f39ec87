/**
 * Builds the kernel with the system's compiler, once, into the user's cache.
 *
 * @module
 */
import { hash } from "node:crypto";
import { dirname, isAbsolute, join } from "node:path";
import ED25519 from "./ed25519.c" with { type: "text" };
import FIELD from "./field25519.h" with { type: "text" };
import KERNEL from "./kernel.c" with { type: "text" };
import { INSTRUCTIONS, openKernel } from "./kernel.ts";
import LANES from "./lanes.h" with { type: "text" };
import AVX2 from "./lanes_avx2.h" with { type: "text" };
import IFMA from "./lanes_ifma.h" with { type: "text" };
import {
  type Backend,
  environment,
  granted,
  type KernelName,
  openLibc,
  Unavailable,
} from "./registers.ts";
import X25519 from "./x25519.c" with { type: "text" };

const SOURCES = {
  "lanes.h": LANES,
  "lanes_avx2.h": AVX2,
  "lanes_ifma.h": IFMA,
  "field25519.h": FIELD,
  "kernel.c": KERNEL,
  "x25519.c": X25519,
  "ed25519.c": ED25519,
};
const COMPILER = "cc";
/**
 * Warnings are errors in CI only: a newer compiler's new one should not cost a user the kernel.
 * Tuned for no processor, GCC copies vectors with string instructions, which slows the curves.
 */
const FLAGS: readonly string[] = ["-O2", "-mtune=skylake", "-shared", "-fPIC"];
const WRITABLE_BY_OTHERS = 0o022;
const STICKY = 0o1000;

/** A vector back end. Throws {@link Unavailable} with the reason if it cannot run here. */
export function loadKernel(
  name: KernelName,
  scalar: Backend,
  folder: string = cacheFolder(name),
): Backend {
  const flags = [...FLAGS, `-DKERNEL_${name.toUpperCase()}`];
  const file = `${name}-${hash("sha256", JSON.stringify([Deno.build.target, flags, SOURCES]))}.so`;
  try {
    if (granted({ name: "write", path: folder })) {
      Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
    } else if (!exists(folder)) requireBuildPermissions(folder);
    // With links resolved, the path that is checked is the one that is opened.
    const path = join(Deno.realPathSync(folder), file);
    checkPrivate(dirname(path));
    const open = (): Backend | undefined => {
      checkPrivate(path);
      return openKernel(name, path, scalar);
    };
    const cached = exists(path) && open();
    if (!cached) buildKernel(path, flags);
    const backend = cached || open();
    if (!backend) throw new Unavailable(`the kernel does not load from ${folder}`);
    return backend;
  } catch (error) {
    if (error instanceof Unavailable) throw error;
    throw new Unavailable(`the kernel's cache cannot be used: ${(error as Error).message}`);
  }
}

function cacheFolder(name: KernelName): string {
  if (Deno.build.arch !== "x86_64") {
    throw new Unavailable(`this processor lacks ${INSTRUCTIONS[name]}`);
  }
  if (Deno.build.os === "windows") throw new Unavailable("the kernel is not built on Windows");
  if (!granted({ name: "read" })) throw new Unavailable("the kernel needs --allow-read");
  const home = environment("HOME");
  const cache = [environment("XDG_CACHE_HOME"), home && join(home, ".cache")]
    .find((path) => path && isAbsolute(path));
  if (cache) return join(cache, "secure-weighted-aggregation");
  throw new Unavailable("the kernel's cache needs --allow-env, and HOME or XDG_CACHE_HOME");
}

function exists(path: string): boolean {
  try {
    return Boolean(Deno.lstatSync(path));
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return false;
    throw error;
  }
}

/**
 * Loading a library runs it, so only this account and root may be able to change `path`, or any
 * folder above it. Higher up, a sticky folder such as /tmp will do: others cannot move our entries.
 */
function checkPrivate(path: string): void {
  // Deno.uid would need one more permission.
  const self = openLibc({ geteuid: { parameters: [], result: "u32" } })?.geteuid();
  for (let [at, level] = [path, 0];; at = dirname(at), level++) {
    const { uid, mode } = Deno.lstatSync(at);
    const shared = mode! & WRITABLE_BY_OTHERS && !(level > 0 && mode! & STICKY);
    if (shared || uid !== self && uid !== 0) {
      throw new Unavailable(
        `other accounts can change ${at}, so no kernel is kept there (set XDG_CACHE_HOME)`,
      );
    }
    if (at === dirname(at)) return;
  }
}

function requireBuildPermissions(folder: string): void {
  if (granted({ name: "run", command: COMPILER }) && granted({ name: "write", path: folder })) {
    return;
  }
  throw new Unavailable(
    `building the kernel needs a C compiler, --allow-run=${COMPILER} and --allow-write`,
  );
}

/** Each process builds in a folder of its own and renames the result, so none sees half a file. */
function buildKernel(path: string, flags: readonly string[]): void {
  requireBuildPermissions(dirname(path));
  const workshop = Deno.makeTempDirSync({ dir: dirname(path), prefix: "build-" });
  try {
    for (const [name, text] of Object.entries(SOURCES)) {
      Deno.writeTextFileSync(join(workshop, name), text);
    }
    const units = Object.keys(SOURCES).filter((name) => name.endsWith(".c"));
    compile(workshop, [...flags, "-o", "kernel.so", ...units]);
    const built = join(workshop, "kernel.so");
    Deno.chmodSync(built, 0o700);
    using file = Deno.openSync(built);
    file.syncSync();
    Deno.renameSync(built, path);
  } finally {
    Deno.removeSync(workshop, { recursive: true });
  }
}

function compile(cwd: string, args: string[]): void {
  // Under --allow-run=cc, Deno starts nothing that would inherit LD_LIBRARY_PATH.
  const env = { PATH: environment("PATH") ?? "/usr/bin:/bin", TMPDIR: cwd };
  let output: Deno.CommandOutput;
  try {
    output = new Deno.Command(COMPILER, { args, cwd, env, clearEnv: true }).outputSync();
  } catch {
    throw new Unavailable(`there is no C compiler (${COMPILER}) to build the kernel`);
  }
  if (output.success) return;
  const lines = new TextDecoder().decode(output.stderr).trim().split("\n");
  const cause = lines.find((line) => line.includes("error")) ?? lines[0];
  throw new Unavailable(`${COMPILER} could not build the kernel: ${cause || "it gave no reason"}`);
}
