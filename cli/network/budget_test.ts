import assert from "node:assert/strict";
import { Hub } from "../../lib/network/hub.ts";
import { intercept, openRun, THREE } from "../../lib/training/testing.ts";
import { decodeFrame } from "../../lib/wire/frame.ts";
import { Deployment } from "./testing.ts";

Deno.test("a user killed in a half-unmasked round repeats it for free, with the same model", async () => {
  await using site = await Deployment.of(...THREE);
  await using run = await openRun({ schema: { rounds: 2 } });
  const ledger = () => Deno.readTextFileSync(site.workspace.path("keys/cy.ledger.json"));
  const start = () => site.join("cy", "--min-key-bits 512 --epsilon 1 --json", run.server.url);
  // The others stand still, so the sum points the way that cy sent.
  const still = { url: run.server.url, load: () => (model) => ({ model, samples: 10 }) };
  const others = ["ada", "bo"].map((name) => site.joinHere(name, [], still));

  const killed = start();
  await run.server.gather();
  {
    using _ = intercept(Hub, "ask", async (ask, name, request) => {
      if (name === "cy" && decodeFrame(request).dialogue === "unmask") await killed.kill();
      return ask(name, request);
    });
    await assert.rejects(run.server.round(), { name: "Abort" });
  }
  assert.deepEqual(run.server.federation.saved.exposed, THREE);
  const before = ledger();

  const restarted = start();
  await run.server.gather();
  const { model } = await run.server.round();
  assert.equal(ledger(), before);
  const [[, paidFor]] = JSON.parse(before).models;
  const direction = (vector) => vector.map((x) => x / Math.hypot(...vector));
  direction(model).forEach((x, j) => assert.ok(Math.abs(x - direction(paidFor)[j]) < 1e-3));

  await run.server.round();
  await run.close({ rounds: 2 });
  assert.deepEqual(JSON.parse(await restarted.exits(0)).privacy, { epsilon: 1, delta: 1e-5 });
  await restarted.stderr.seen(/Earlier runs have spent ε = 0\.69\d*\. This run spends the rest/);
  await Promise.all(others);
});
