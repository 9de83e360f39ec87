import assert from "node:assert/strict";
import { JSDOM } from "jsdom";
import { absenceIn } from "../../compat/checkpoint.ts";
import { type RunPage, trainingPage } from "./mod.ts";

const AWKWARD = '"></script><img src=x> & <b>bold</b>';
const user = (name: string, weight: number, status = "aggregated") => (
  { name, samples: 10, entropy: null, level: 0, weight, status, absence: absenceIn(status) }
);
const cost = (k: number) => ({
  userMs: k,
  userBytes: 1e3 * k,
  serverMs: 10 * k,
  serverBytes: 1e4 * k,
});
const silent = user(AWKWARD, 0, `dropped in PoKE: ${AWKWARD}`);
const ROUNDS: RunPage["rounds"] = [
  { users: [silent, user("bo", 0.25), user("cy", 0.75)], metrics: { loss: 0.6 }, costs: null },
  {
    users: [silent, user("bo", 0.5), user("cy", 0.5)],
    metrics: { loss: 0.5 },
    costs: { Setup: cost(5000), Init: cost(100), WAgg: cost(200) },
  },
  {
    users: [user(AWKWARD, 0.3), user("bo", 0, "cheated in PoKM: a false proof"), user("cy", 0.7)],
    metrics: { loss: 0.4 },
    costs: { Init: cost(300), WAgg: cost(400) },
  },
];

async function read(training: Partial<RunPage>) {
  const html = await trainingPage({ description: [AWKWARD], rounds: ROUNDS, ...training });
  const page = JSDOM.fragment(html.slice(0, html.indexOf("<script>")));
  return {
    page,
    plots: [...page.querySelectorAll("[data-figure]")]
      .map((plot) => JSON.parse(plot.getAttribute("data-figure")).data[0]),
    tables: [...page.querySelectorAll("tbody")].map((body) =>
      [...body.children].map((row) => [...row.children].map((cell) => cell.textContent))
    ),
  };
}

Deno.test("the page has the loss, the weights, the absences and the costs", async () => {
  const { plots: [loss, weights], tables: [users, absences, costs, rounds] } = await read({});
  assert.deepEqual([loss.x, loss.y], [[1, 2, 3], [0.6, 0.5, 0.4]]);
  assert.deepEqual(weights.z, [[75, 50, 70], [25, 50, null], [null, null, 30]]);
  assert.deepEqual(users[1], ["#2 bo", "10", "25.00%", "–"]);
  assert.deepEqual(absences, [
    ["bo", "cheated in PoKM: a false proof", "round 3"],
    [AWKWARD, silent.status, "rounds 1–2"],
  ]);
  // Setup is averaged over the rounds that had one, and the rest over those whose costs are known.
  assert.deepEqual(costs[0], ["Setup", "5.00", "5.00", "50.0", "50.0"]);
  assert.deepEqual(costs.at(-1), ["A round", "0.500", "0.500", "5.00", "5.00"]);
  assert.deepEqual(rounds[0], ["1", "2 of 3", "0.6000", "–", "–", "–", "–"]);
});

Deno.test("names and reasons stay text, also for Plotly, and nothing is loaded", async () => {
  const { page, plots } = await read({ failure: `${AWKWARD}\u202e` });
  assert.equal(page.querySelectorAll("img, b, [src], link").length, 0);
  assert.ok(page.querySelector(".warning").textContent.endsWith(`${AWKWARD}\\u202e`));
  assert.doesNotMatch(plots[1].y.join(), /[<>]/);
});

Deno.test("the page does without metrics, costs or rounds, and plots a regression's RMSE", async () => {
  const bare = await read({ rounds: [{ ...ROUNDS[0], metrics: null }] });
  assert.equal(bare.plots.length, 2);
  assert.match(bare.page.textContent, /no loss to show[^]*has no costs/);
  assert.match((await read({ rounds: [] })).page.textContent, /No round finished/);
  const { plots } = await read({ rounds: [{ ...ROUNDS[1], metrics: { r2: null, rmse: 7 } }] });
  assert.deepEqual(plots[0].y, [7]);
});
