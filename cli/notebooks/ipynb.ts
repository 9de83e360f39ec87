import * as v from "valibot";

const Notebook = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ nbformat: v.literal(4), cells: v.array(v.object({ cell_type: v.string() })) }),
);

export function isNotebook(text: string): boolean {
  return v.safeParse(Notebook, text).success;
}

/** As Jupyter writes it, but with each Plotly figure on one line in place of a line a number. */
export function formatNotebook(text: string): string {
  const figures: string[] = [];
  const oneLine = (key: string, value: unknown): unknown =>
    key === "application/vnd.plotly.v1+json" ? `\0${figures.push(JSON.stringify(value))}` : value;
  const spread = JSON.stringify(JSON.parse(text), oneLine, 1);
  return `${spread.replace(/(?<=v1\+json": )"\\u0000(\d+)"/g, (_, i) => figures[i - 1])}\n`;
}
