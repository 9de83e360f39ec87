import assert from "node:assert/strict";
import config from "../deno.json" with { type: "json" };
import { Workspace } from "./support/testing.ts";
import type { MeasuredRow } from "./measure/table_rows.ts";
import { Process } from "./network/testing.ts";

const table = ["a,b,y", ...Array.from({ length: 40 }, (_, i) => [i % 7, i % 5, i % 2].join())].join(
  "\n",
);

Deno.test("Table 1's rows are measured with the server in one process and all users in another", async () => {
  using folder = new Workspace({ "table.csv": table });
  const measure = (words: string) =>
    new Process(
      folder.path(),
      config.tasks.measure.command,
      `${words} --dir site`,
    );
  await measure("prepare --users 10 --samples 4 --data table.csv").exits(0);
  const server = measure("server --dropouts --json --timeout 120");
  const url = (await server.stderr.seen(/^listening on/)).split(" ")[2];
  await measure(`users ${url} --workers 2 --timeout 120`).exits(0);

  const rows: MeasuredRow[] = JSON.parse(await server.exits(0)).rows;
  assert.deepEqual(rows.map(({ aggregated }) => aggregated), [10, 9, 9, 10, 7, 7, 8]);
  assert.deepEqual(Object.keys(rows[0].costs), ["Setup", "Init", "CompE", "PoKE", "PoKM", "WAgg"]);
  for (const { error, costs } of rows) {
    assert.ok(error < 1e-6);
    assert.ok(
      Object.values(costs).every((cost) => Object.values(cost).every((value) => value > 0)),
    );
  }
  // Those who drop out in the second phase have uploaded their models; those in the first have not.
  assert.ok(rows[5].costs.PoKM!.serverBytes > rows[4].costs.PoKM!.serverBytes);
});
