import assert from "node:assert/strict";
import { loadModel } from "../../data.ts";
import { encodeNpy } from "../../lib/data/npy.ts";
import { evaluateTables } from "../../training.ts";
import { Deployment } from "./testing.ts";

const KEYS = "--min-key-bits 1024";

Deno.test("a user scores every round on its own rows, and a bad row costs it no model", async () => {
  await using run = await Deployment.of("ada", "bo", "cy");
  const path = (name) => run.workspace.path(name);
  Deno.copyFileSync(path("bo.csv"), path("held.csv"));
  Deno.writeTextFileSync(path("bad.csv"), "age,debt,late\n31,5,0\n40,much,1\n");
  const server = await run.serve("--rounds 2 --out model.json");
  const ada = run.join("ada", `${KEYS} --test held.csv --json --report ada.html`);
  const bo = run.join("bo", `${KEYS} --test bad.csv --epsilon 8 --out bo.json`);
  const cy = run.join("cy", `${KEYS} --test held.csv`);

  const { rounds } = JSON.parse(await server.exits(0));
  assert.ok(rounds.every(({ users }) => users.every(({ status }) => status === "aggregated")));
  const saved = await loadModel(path("model.json"));
  const { comparison } = JSON.parse(await ada.exits(0));
  for (const [i, { model }] of rounds.entries()) {
    const [own] = await evaluateTables({ model: { ...saved, model }, tables: [path("held.csv")] });
    assert.deepEqual(comparison.byRound[i], own.metrics);
  }
  assert.match(Deno.readTextFileSync(path("ada.html")), /ROC curve[^]*neither guilt/);
  assert.match(await cy.exits(0), /shared, round 2 .*\n +this site alone /);
  await bo.exits(2);
  await bo.stderr.seen(/bad.csv, row 3, column "debt"/);
  assert.deepEqual((await loadModel(path("bo.json"))).model, saved.model);
});

Deno.test("a trainer's time is in the costs, and its metrics in the reports", async () => {
  await using run = await Deployment.of("ada", "bo", "cy");
  const path = (name) => run.workspace.path(name);
  Deno.writeFileSync(path("init.npy"), encodeNpy([0, 0]));
  Deno.writeFileSync(path("next.npy"), encodeNpy([1, 0]));
  const script = `sleep 0.5; cp next.npy "$3"; echo '{"samples": 9, "<b>f1": 0.25}'`;
  Deno.writeTextFileSync(path("t.sh"), `#!/bin/sh\n${script}`, { mode: 0o755 });
  const server = await run.serve("--rounds 1 --trainer ./t.sh --init init.npy --report run.html");
  const users = run.names.map((name) =>
    run.join(name, `${KEYS} --trainer ./t.sh --report ${name}.html`)
  );
  const [{ costs, trainers }] = JSON.parse(await server.exits(0)).rounds;
  assert.ok(costs.CompE.userMs >= 500 && costs.Init.serverMs >= 500);
  assert.deepEqual(trainers, [{ user: null, metrics: { "<b>f1": 0.25 } }]);
  await Promise.all(users.map((user) => user.exits(0)));
  for (const page of ["run.html", "ada.html"]) {
    assert.match(Deno.readTextFileSync(path(page)), /“&(lt|#60);b&(gt|#62);f1” by round/);
  }
});
