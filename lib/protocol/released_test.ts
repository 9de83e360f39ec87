import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { simulateRigged } from "../../experiments/shared/rigged.ts";
import { toyParties } from "../test_support.ts";
import released from "./testdata/released_messages.json" with { type: "json" };
import { createUser } from "./user.ts";

// The digests are of every request and reply of this very run, made by the first release.
for (const { settings, messages, sha256 } of released) {
  Deno.test(`wire version 1 is byte for byte the same under ${JSON.stringify(settings)}`, async () => {
    const hash = createHash("sha256");
    let count = 0;
    using server = await simulateRigged({ ...toyParties(4), seed: 1, settings }, (options) => {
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
