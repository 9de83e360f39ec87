import assert from "node:assert/strict";
import { overEach, race } from "./race.ts";

Deno.test("a race charges each run its own time, preparation included, and interleaves them", () => {
  let clock = 0;
  const order: string[] = [];
  const runOf = (name: string, count: number, prepareMs: number, eachMs: number) =>
    overEach(Array.from({ length: count }, (_, i) => BigInt(i)), () => {
      clock += prepareMs;
      return (input) => {
        clock += eachMs;
        order.push(name);
        return 2n * input;
      };
    });
  const onProgress = () => clock += 1e6;
  const [many, few] = race([runOf("a", 8, 16, 1), runOf("b", 2, 0, 50)], onProgress, () => clock);
  assert.equal(many.msPerOperation, 3);
  assert.deepEqual(few, { msPerOperation: 50, results: [0n, 2n] });
  assert.equal(order.join(""), "abaaaabaaa");
});
