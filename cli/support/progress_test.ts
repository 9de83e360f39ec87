import assert from "node:assert/strict";
import { formatDuration, Progress } from "./progress.ts";

Deno.test("durations are rounded to two units", () => {
  assert.deepEqual(
    [10, 59_600, 200_000, 3_599_900, 7_500_000].map(formatDuration),
    ["1 s", "1 min", "3 min 20 s", "1 h", "2 h 5 min"],
  );
});

Deno.test("time left leaves out resumed work, and lines keep their interval", () => {
  const lines: string[] = [];
  let now = 0;
  const show = (line: string) => lines.push(line);
  const progress = new Progress(0.5, { intervalMs: 10_000, now: () => now, show, clear() {} });
  for (const [time, fraction] of [[5000, 0.55], [10_000, 0.625], [12_000, 0.7]]) {
    now = time;
    progress.update("work", fraction);
  }
  assert.deepEqual(lines, ["work (62%, about 30 s left)"]);
});
