import assert from "node:assert/strict";
import { packByUser, packUsers } from "../../../lib/wire/packing.ts";
import { oneCheat, type Plan } from "../plan.ts";
import { PROTOCOLS } from "../run.ts";
import { observe } from "../stage.ts";
import { assertCaught, assertUnharmed, toyScene } from "../testing.ts";
import { flipBit } from "./edits.ts";
import {
  falseComplaint,
  falseRevealedShare,
  falseShareDigest,
  garbageParcel,
  inconsistentDealing,
} from "./shares.ts";

for (const protocol of PROTOCOLS) {
  Deno.test(`${protocol}: a false revealed share is pinned on its holder`, async () => {
    await assertCaught(falseRevealedShare, toyScene(protocol), /revealed a false share/);
  });

  Deno.test(`${protocol}: inconsistent shares are pinned on their dealer, present or not`, async () => {
    for (const dropouts of [{}, { 1: "PoKM" }] as Plan["dropouts"][]) {
      const plan = { ...inconsistentDealing(), dropouts };
      await assertCaught(() => plan, toyScene(protocol), /do not rebuild its secret/);
    }
  });
}

Deno.test("hardened: a garbage parcel or a false digest is pinned on its dealer", async () => {
  for (const plan of [garbageParcel, falseShareDigest]) {
    await assertCaught(plan, toyScene("hardened"), /dealt a false share/);
  }
});

Deno.test("hardened: a false complaint is pinned on its maker", async () => {
  await assertCaught(falseComplaint, toyScene("hardened"), /complained of a sound share/);
});

Deno.test("paper: bad parcels and false complaints go unjudged, and do no harm", async () => {
  for (const plan of [garbageParcel, falseShareDigest, falseComplaint]) {
    const seen = await observe(plan, toyScene("paper"));
    assertUnharmed(seen);
    assert.deepEqual(seen.named, []);
  }
});

Deno.test("hardened: an accused dealer cannot open other keys than its own", async () => {
  for (const role of ["mask", "outbox"]) {
    const plan = oneCheat({
      replies: {
        ...garbageParcel().cheats![1].replies,
        "open keys": (opened) => ({ [role]: flipBit(opened[role], 5) }),
      },
    });
    await assertCaught(() => plan, toyScene("hardened"), /keys other than those it advertised/);
  }
});

Deno.test("hardened: an honest dealer who drops when falsely accused is not blamed", async () => {
  const plan: Plan = { ...falseComplaint(), dropouts: { 0: { step: "Init", after: 10 } } };
  const { named, modelError, report } = await observe(() => plan, toyScene("hardened", 7));
  assert.match(report!.users[0].status, /^dropped in Init/);
  assert.ok(!named.includes("u0"));
  assert.ok(modelError! <= 1e-6);
});

Deno.test("a dealer who skips its holders, or a complaint of a stranger, is named", async () => {
  const skipping = oneCheat({ replies: { deal: () => ({ parcels: packByUser([]) }) } });
  await assertCaught(() => skipping, toyScene("paper"), /did not deal to every holder/);
  const stranger = oneCheat({ replies: { receive: () => ({ complaints: packUsers([9]) }) } });
  await assertCaught(() => stranger, toyScene("hardened"), /parcel never sent/);
});

Deno.test("hardened: a holder who withholds its shares is named", async () => {
  const plan = oneCheat({ replies: { unmask: () => ({ shares: packByUser([]) }) } });
  await assertCaught(() => plan, toyScene("hardened"), /withheld a share/);
});
