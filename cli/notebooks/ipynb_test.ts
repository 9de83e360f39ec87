import { deepEqual, equal } from "node:assert/strict";
import * as fc from "fast-check";
import { formatNotebook } from "./ipynb.ts";

Deno.test("formatting keeps the content, and puts a figure on one line", () => {
  const withFigure = (figure: unknown, text: string) =>
    JSON.stringify({ data: { "application/vnd.plotly.v1+json": figure, "text/plain": text } });
  fc.assert(
    fc.property(fc.jsonValue(), fc.string({ unit: "binary-ascii" }), (figure, text) => {
      const formatted = formatNotebook(withFigure(figure, text));
      deepEqual(JSON.parse(formatted), JSON.parse(withFigure(figure, text)));
      equal(formatted.trimEnd().split("\n").length, 6);
    }),
    { seed: 1, examples: [[{ y: ["$&"] }, "\u00001"]] },
  );
});
