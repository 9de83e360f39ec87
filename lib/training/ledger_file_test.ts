import assert from "node:assert/strict";
import { hashOf } from "../crypto/hash.ts";
import { openLedger } from "./ledger_file.ts";
import { folder } from "./testing.ts";

const BUDGET = { epsilon: 1, delta: 1e-5 };
/** Left by `join --epsilon 1`, on two features, when it was killed in the first of two rounds. */
const VERSION_ONE = Deno.readTextFileSync(new URL("testdata/ledger_1.json", import.meta.url));

Deno.test("a ledger of version 1 opens whole, also after an editor has laid it out anew", async () => {
  using here = folder();
  const saved = JSON.parse(VERSION_ONE);
  const laidOut = `\uFEFF${JSON.stringify(saved, null, 2).replaceAll("\n", "\r\n")}`;
  for (const text of [VERSION_ONE, laidOut]) {
    Deno.writeTextFileSync(here.at("l.json"), text);
    using ledger = await openLedger(here.at("l.json"), BUDGET);
    const [[key, model]] = saved.models;
    assert.deepEqual([ledger.account.samples, ledger.modelFor(key)], [saved.samples, model]);
    // The count took 2%, and the round half of the rest.
    assert.equal((ledger.left / ledger.total).toFixed(9), "0.490000000");
  }
});

Deno.test("a ledger that is damaged, empty or newer is refused, and left as it is", async () => {
  using here = folder();
  const saved = JSON.parse(VERSION_ONE);
  const changed = (fields) => JSON.stringify({ ...saved, ...fields });
  const negative = { spent: -1, models: [] };
  for (
    const [text, message] of [
      ["", /is not a privacy ledger, or is cut short/],
      ["null", /is not a privacy ledger/],
      ["age,late\n1,0\n", /is not a privacy ledger/],
      [VERSION_ONE.slice(0, -20), /cut short/],
      [changed({ version: 2 }), /is not a ledger of version 1/],
      [changed({ spent: 0 }), /is damaged/],
      [changed({ samples: undefined }), /is damaged/],
      [changed({ models: [] }), /is damaged/],
      [changed({ ...negative, samples: undefined, digest: hashOf(negative) }), /is damaged/],
    ]
  ) {
    Deno.writeTextFileSync(here.at("l.json"), text);
    await assert.rejects(openLedger(here.at("l.json"), BUDGET), { name: "InputError", message });
    assert.equal(Deno.readTextFileSync(here.at("l.json")), text);
  }
  await assert.rejects(openLedger(here.path, BUDGET), /it is a folder/);
});

Deno.test({
  name: "a ledger is its owner's alone, and has one holder under all its names",
  ignore: Deno.build.os === "windows",
  async fn() {
    using here = folder();
    const [path, link] = [here.at("l.json"), here.at("link.json")];
    Deno.symlinkSync(path, link);
    Deno.symlinkSync(here.path, here.at("again"));
    await assert.rejects(openLedger(link, BUDGET), /a link to nothing/);
    {
      using first = await openLedger(path, BUDGET);
      await assert.rejects(openLedger(here.at("again/l.json"), BUDGET), /in use by another run/);
      await first.chargeCount(0.001, 50);
      assert.equal(Deno.statSync(path).mode & 0o777, 0o600);
      for (const name of [path, link]) await assert.rejects(openLedger(name, BUDGET), /in use/);
    }
    using second = await openLedger(link, BUDGET);
    await second.chargeModel(0.002, "key", [1]);
    assert.equal(JSON.parse(Deno.readTextFileSync(path)).spent, 0.003);
    assert.ok(Deno.lstatSync(link).isSymlink);
  },
});
