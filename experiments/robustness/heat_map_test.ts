import assert from "node:assert/strict";
import { JSDOM } from "jsdom";
import { heatMap } from "./heat_map.ts";
import { figureToSvg } from "../../lib/report/svg.ts";

Deno.test({
  name: "a heat map shades each value by its step, and keeps its labels as text",
  // Plotly leaves timers behind in its window.
  sanitizeOps: false,
  sanitizeResources: false,
  async fn() {
    const figure = heatMap({
      id: "map",
      title: "A map",
      caption: "",
      columns: [{ title: "Left", names: ["<i>a</i>", "b"] }, { title: "R & D", names: ["c"] }],
      rows: [{
        title: "<br>",
        lines: [{ name: "x", values: [-5, 10, 11] }, { name: "y", values: [35, 41, 99] }],
      }],
      steps: [10, 20, 30, 40],
      format: String,
    });
    assert.deepEqual(figure.data.slice(0, 5).map(({ y }) => y), [[1, 1], [1], [], [2], [2, 2]]);
    const svg = await figureToSvg(figure, "");
    const root = new JSDOM(svg, { contentType: "image/svg+xml" }).window.document.documentElement;
    const texts = [...root.querySelectorAll("text")].map((text) => text.textContent.trim());
    for (const text of ["<i>a</i>", "R & D", "<br>", "-5", "99", "up to 10", "over 40"]) {
      assert.ok(texts.includes(text), text);
    }
    assert.equal(root.querySelectorAll(".barlayer .point path").length, 6);
  },
});
