import assert from "node:assert/strict";
import * as fc from "fast-check";
import { scaleUnchecked } from "./scaling.ts";
import { sparseColumns } from "./sparse.ts";
import { readMatchingTable } from "./table/mod.ts";
import { benchmarkOf, fileOf } from "./table/testing.ts";

Deno.test("a rare category and a column that is all but constant are named", async () => {
  const header = "age,dose,region,ill";
  const { schema } = await benchmarkOf(
    fileOf(header, "30,0,north,0", "40,5,north,1", "50,0,south,0", "60,2,south,1"),
  );
  const common = Array.from({ length: 20 }, (_, i) => `${30 + i},0,north,${i % 2}`);
  const raw = await readMatchingTable(
    fileOf(header, "55,3,island,1", "56,1,north,0", ...common),
    schema,
  );
  assert.deepEqual(sparseColumns(scaleUnchecked(raw, schema.scaling).data, schema), [
    { name: "region=(other)", rows: 1 },
    { name: "dose", rows: 2 },
  ]);
  assert.deepEqual(sparseColumns({ rows: [] }, schema), []);
});

Deno.test("the count is that of the rows outside the commonest value, in any order", () => {
  const schema = { features: ["a"], scaling: { means: [0], deviations: [1] } };
  const columns = fc.array(fc.constantFrom(3, 3, 3, 3, -1, 7), {
    minLength: 1,
    maxLength: 30,
    size: "max",
  });
  const property = fc.property(columns, (values) => {
    const groups = [...Map.groupBy(values, (value) => value).values()];
    const rows = values.length - Math.max(...groups.map(({ length }) => length));
    const found = sparseColumns({ rows: values.map((value) => [value]) }, schema);
    assert.deepEqual(found, rows >= 1 && rows <= 4 ? [{ name: "a", rows }] : []);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
