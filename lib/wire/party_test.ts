import assert from "node:assert/strict";
import { Refusal } from "../errors.ts";
import { seededRandom } from "../math/random.ts";
import { threadMs } from "../math/thread_time.ts";
import { count, exchange, hear } from "./exchange.ts";
import { decodeFrame, encodeFrame, refusalIn } from "./frame.ts";
import { createParty } from "./party.ts";
import { wait } from "./waiting.ts";

const Ask = exchange("ask", {}, { answer: count });
const REQUEST = encodeFrame({ dialogue: "slow", exchange: "ask", body: {} });

/** A party whose one dialogue answers with the result of `work`. */
function waitingFor(work) {
  function* user() {
    const [, reply] = yield* hear(Ask);
    yield* reply({ answer: yield* wait(work) });
    return {};
  }
  return createParty({ state: {}, begun: 0 }, () => [{ name: "slow", user }], seededRandom(1));
}

Deno.test("a dialogue gets the result of what it waits for, or its error", async () => {
  assert.deepEqual(decodeFrame(waitingFor(() => 7).handle(REQUEST)).body, { answer: 7 });
  const later = waitingFor(() => Promise.resolve(8));
  assert.deepEqual(decodeFrame(await later.handle(REQUEST)).body, { answer: 8 });

  const refusing = waitingFor(() => Promise.reject(new Refusal("training", "not today")));
  const { code, message } = refusalIn(decodeFrame(await refusing.handle(REQUEST)));
  assert.deepEqual([code, message], ["training", "not today"]);
  await assert.rejects(
    waitingFor(() => Promise.reject(new TypeError())).handle(REQUEST),
    TypeError,
  );
});

Deno.test("a party's time leaves out what others do on its thread while it waits", async () => {
  const { promise, resolve } = Promise.withResolvers();
  const party = waitingFor(() => promise);
  const start = threadMs();
  const reply = party.handle(REQUEST);
  const othersStart = threadMs();
  while (threadMs() < othersStart + 5);
  const others = threadMs() - othersStart;
  resolve(1);
  await reply;
  assert.ok(party.busyMs() > 0 && party.busyMs() <= threadMs() - start - others);
});
