import assert from "node:assert/strict";
import { Site } from "../learning/training.ts";
import { LastUpload } from "./last_upload.ts";
import { folder } from "./testing.ts";

Deno.test("a trainer's kept model goes again only to the same server, for the same data", async () => {
  using here = folder();
  const lastFor = (source) => new LastUpload(here.at("ada.key"), source, () => {});
  await lastFor("first").vet({ round: 2, start: [0], training: { model: [1], samples: 5 } });
  for (const [source, model] of [["first", [1]], ["second", [2]]]) {
    const last = lastFor(source);
    last.expectRepeat(2);
    const site = last.guard(new Site(() => Promise.resolve({ model: [2], samples: 5 })));
    const training = await site.train([0], { round: 2 });
    assert.deepEqual(training.model, model);
    const vetting = last.vet({ round: 2, start: [0], training });
    await (source === "first" ? vetting : assert.rejects(vetting, { code: "changed" }));
  }
});
