// Two instant experiments for testing the harness.
import { randomFraction, seededRandom } from "../../../lib/math/random.ts";
import { judgeLinear } from "../claims.ts";
import type { Experiment } from "../experiment.ts";
import { seriesOf } from "../../../lib/report/figure.ts";
import type { Cell, Measurement, RowOf } from "../measurement.ts";

const COLUMNS = { size: "exact", draw: "rounded", ms: "timing" } as const;
type ToyRow = RowOf<typeof COLUMNS>;

/** Called before each cell with its name. It may wait or throw, and returns the cell's timing. */
export type Hook = (name: string, size: number) => number | Promise<number>;

/** `first`, which is the paper's, and `second`, which is ours, each with the cells 1 to 4. */
export function toys(hook: Hook = (_, size) => size + Math.random() / 100): Experiment[] {
  return ["first", "second"].map((id): Experiment<ToyRow> => {
    const measurement: Measurement<Cell, ToyRow> = {
      source: import.meta.url,
      columns: COLUMNS,
      cells: () => [1, 2, 3, 4].map((size) => ({ id: `${size}`, cost: size })),
      run: async (cell, { seed }) => [{
        size: cell.cost,
        draw: randomFraction(seededRandom(`${seed} ${id} ${cell.id}`)),
        ms: await hook(`${id}/${cell.id}`, cell.cost),
      }],
    };
    return {
      id,
      title: `The <${id}> toy`,
      origin: id === "first" ? "paper" : "ours",
      summary: "A toy.",
      measurement,
      scale: () => "4 sizes",
      tables: (rows) => [{
        id,
        title: "Timings",
        caption: "By size.",
        header: ["Size", "Time (ms)"],
        rows: rows.map(({ size, ms }) => [`${size}`, `${ms}`]),
      }],
      claims: (rows) => [judgeLinear({
        id: `${id}-linear`,
        claim: "Time grows linearly.",
        basis: "timing",
        series: seriesOf(rows, { name: () => id, x: (row) => row.size, y: (row) => row.ms }),
      })],
    };
  });
}

/** Runs `body` with an empty folder for results, and the path of a tiny table to use as data. */
export async function inScratch(body: (folder: string, data: string) => unknown): Promise<void> {
  const root = await Deno.makeTempDir();
  try {
    await Deno.writeTextFile(`${root}/data.csv`, "a,b,label\n1,5,0\n2,7,1\n4,6,0\n3,9,1\n");
    await body(`${root}/results`, `${root}/data.csv`);
  } finally {
    await Deno.remove(root, { recursive: true });
  }
}
