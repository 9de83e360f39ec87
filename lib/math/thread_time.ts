import { openLibc } from "./backends/registers.ts";

const libc = openLibc({ clock_gettime: { parameters: ["i32", "buffer"], result: "i32" } });
/** CLOCK_THREAD_CPUTIME_ID */
const CLOCK = libc && Deno.build.os === "darwin" ? 16 : 3;
/** Seconds, then nanoseconds. */
const timespec = new BigInt64Array(new ArrayBuffer(16));

/**
 * The milliseconds for which this thread has computed, which other work on the machine does not
 * add to. Without `--allow-ffi`, and on Windows, it is wall time: Deno's own
 * `process.threadCpuUsage` moves in steps of 10 ms, longer than most of what is timed.
 */
export function threadMs(): number {
  if (libc?.clock_gettime(CLOCK, timespec) !== 0) return performance.now();
  return Number(timespec[0]) * 1e3 + Number(timespec[1]) / 1e6;
}
