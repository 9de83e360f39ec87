import assert from "node:assert/strict";
import { JSDOM } from "jsdom";
import { barFigure, lineFigure, type Plot } from "./figure.ts";
import { figureToSvg } from "./svg.ts";
import { boxOf } from "./text_metrics.ts";

const PLOT: Plot = {
  id: "plot",
  title: "A <b>title</b> & more, ".repeat(6),
  caption: "A long caption. ".repeat(20),
  x: { title: "Users" },
  y: { title: "Time (ms)", log: true },
  series: ["User", "Server"].flatMap((panel) =>
    [1, 2, 3, 4, 5].map((n) => ({
      name: `<i>Series</i> number ${n} of five`,
      panel,
      points: [10, 20, 30].map((x) => ({ x, y: 1e5 * n * x, low: 9e4 * n * x, high: 2e5 * n * x })),
    }))
  ),
};

for (const draw of [lineFigure, barFigure]) {
  Deno.test({
    name: `${draw.name} gives well-formed, repeatable SVG with all its text inside`,
    // Plotly leaves timers behind in its window.
    sanitizeOps: false,
    sanitizeResources: false,
    async fn() {
      const svg = await figureToSvg(draw(PLOT), "Reduced scale.");
      assert.equal(await figureToSvg(draw(PLOT), "Reduced scale."), svg);
      const root = new JSDOM(svg, { contentType: "image/svg+xml" }).window.document.documentElement;
      const texts = [...root.querySelectorAll("text")].map((text) => text.textContent);
      for (
        const expected of [
          "Users",
          "Time (ms)",
          "Server",
          "20",
          "5,000,000",
          "<i>Series</i> number 5 of five",
        ]
      ) {
        assert.ok(texts.includes(expected), expected);
      }
      assert.match(texts.join(), /A <b>title<\/b> & more.*Reduced scale\./);
      assert.equal(root.querySelectorAll(".legendtext").length, 5);
      assert.equal(root.querySelectorAll(".yerror").length, 30);
      const { left, top, right, bottom } = boxOf(root, null);
      const [width, height] = ["width", "height"].map((name) => Number(root.getAttribute(name)));
      assert.ok(
        left >= 0 && top >= 0 && right <= width && bottom <= height,
        `${[left, top, right, bottom]}`,
      );
    },
  });
}
