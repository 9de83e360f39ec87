import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { simulateRigged } from "../../experiments/shared/rigged.ts";
import { decodeServerMessage } from "../network/messages.ts";
import { toyParties } from "../test_support.ts";
import { decodeFrame, encodeRefusal, refusalIn } from "../wire/frame.ts";
import firstRuns from "./testdata/release-1/messages.json" with { type: "json" };
import firstNotices from "./testdata/release-1/notices.json" with { type: "json" };
import secondRuns from "./testdata/release-2/messages.json" with { type: "json" };
import secondNotices from "./testdata/release-2/notices.json" with { type: "json" };
import { createUser } from "../protocol/user.ts";
import {
  acknowledgementFor,
  readAcknowledgement,
  replyFor,
  replyFrom,
  UNSTATED_EDITION,
  WIRE_EDITION,
} from "./wire.ts";

/** What the second release's server named in its runs. The rule for weights is no part of the wire. */
const SECOND_WEIGHTS = [[6, 10, 9, 4], [7, 11, 8, 5]];
const RUNS = [
  ...firstRuns.map((run) => ({ ...run, weights: [] })),
  ...secondRuns.map((run, i) => ({ ...run, weights: SECOND_WEIGHTS[i] })),
];

// The digests are of every request and reply of this very run, made by the two releases.
for (const { settings, messages, sha256, weights } of RUNS) {
  Deno.test(`wire version 1 is byte for byte the same under ${JSON.stringify(settings)}`, async () => {
    const hash = createHash("sha256");
    let count = 0;
    const exposedWeights = weights.map((weight, i) => [`u${i}`, weight]);
    const run = { ...toyParties(4), seed: 1, settings, exposedWeights };
    using server = await simulateRigged(run, (options) => {
      const user = createUser(options);
      return {
        ...user,
        async handle(request) {
          const reply = await user.handle(request);
          hash.update(request).update(reply);
          count += 2;
          return reply;
        },
      };
    });
    await server.round({ dropouts: { u1: "PoKM" } });
    assert.deepEqual([count, hash.digest("hex")], [messages, sha256]);
  });
}

Deno.test("a released server's welcome is read, and answered as that server expects", () => {
  const [first, second] = [firstNotices, secondNotices]
    .map(({ welcome }) => decodeServerMessage(Uint8Array.fromBase64(welcome)));
  assert.deepEqual([first.features, first.rounds, first.edition], [["a"], undefined, undefined]);
  assert.deepEqual([second.columns, second.rounds], [[{ name: "a", categories: ["x"] }], 5]);
  assert.deepEqual(acknowledgementFor(UNSTATED_EDITION), new Uint8Array(0));
  assert.equal(readAcknowledgement(new Uint8Array(0)).edition, 2);
  assert.equal(readAcknowledgement(acknowledgementFor(WIRE_EDITION + 1)).edition, WIRE_EDITION);
});

Deno.test("a refusal loses its code for a released server, and gains one from a released user", () => {
  const ours = encodeRefusal("the statement to prove is false", "false-statement");
  for (const { refusal } of [firstNotices, secondNotices]) {
    const theirs = Uint8Array.fromBase64(refusal);
    assert.deepEqual(replyFor(UNSTATED_EDITION, ours), theirs);
    assert.deepEqual(replyFrom(UNSTATED_EDITION, theirs), ours);
    assert.deepEqual(replyFrom(WIRE_EDITION, theirs), theirs);
  }
  assert.deepEqual(replyFor(WIRE_EDITION, ours), ours);
});

Deno.test("the operator is told who is too old for gain, and both remedies", () => {
  const theirs = encodeRefusal("the setting measure must be cross-entropy, data-size or a Measure");
  const { code, message } = refusalIn(decodeFrame(replyFrom(UNSTATED_EDITION, theirs)));
  assert.equal(code, "edition");
  assert.match(message, /upgrade.*--measure cross-entropy$/);
});
