import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { JSDOM } from "jsdom";
import { STEPS } from "../../lib/wire/roll_call.ts";
import { roundDiagram } from "../../lib/report/diagram.ts";
import { lineFigure } from "../../lib/report/figure.ts";
import { reportHtml } from "./report.ts";
import { reproduce } from "./reproduce.ts";
import { inScratch, toys } from "./testdata/toys.ts";

const FIGURE = lineFigure({
  id: "line",
  title: "A line",
  caption: "It rises.",
  x: { title: "Size" },
  y: { title: "Time (ms)" },
  series: [1, 2, 3, 4].map((n) => ({
    name: `"></div></script> a long name, ${n}`,
    points: [{ x: 1, y: n }, { x: 2, y: 2 * n }],
  })),
});

async function toyReport(folder: string, data: string) {
  const { manifest, results } = await reproduce(toys(), { folder, data, profile: "quick" });
  const drawn = results.map((one) => ({
    ...one,
    experiment: { ...one.experiment, figures: () => [FIGURE] },
  }));
  return reportHtml({ manifest, results: drawn });
}

Deno.test("the report opens with what was found, marks what is ours, and loads nothing", () =>
  inScratch(async (folder, data) => {
    const page = JSDOM.fragment(await toyReport(folder, data));
    assert.deepEqual([...page.querySelectorAll("h2")].map((heading) => heading.textContent), [
      "What was found",
      "How a round works",
      "The paper's claims",
      "Our own findings, not the paper's",
      "The <first> toy",
      "The <second> toy ours, not in the paper",
      "Settings and machine",
    ]);
    assert.match(page.querySelector(".warning").textContent, /Reduced scale.*Custom data/);
    const verdicts = [...page.querySelectorAll(".verdict")].map((cell) => cell.textContent);
    assert.deepEqual(verdicts, ["reproduced", "holds"]);
    assert.equal(page.querySelectorAll("[src], link").length, 0);
  }));

Deno.test("the README's diagram is the report's, and names every step", () => {
  const committed = Deno.readTextFileSync(new URL("../../docs/round.svg", import.meta.url));
  assert.ok(committed.endsWith(`${roundDiagram()}\n`), "docs/round.svg is out of date");
  const { document } = new JSDOM(committed, { contentType: "image/svg+xml" }).window;
  for (const step of STEPS) assert.ok(document.documentElement.textContent.includes(`${step}: `));
});

Deno.test({
  name: "in Chromium the report draws its figures, and fits a wide and a narrow window",
  ignore: spawnSync("chromium", ["--version"]).status !== 0,
  fn: () =>
    inScratch(async (folder, data) => {
      // A headless window has a least width, so the body is narrowed instead.
      const probe = `<script>
        const { scrollWidth, clientWidth } = document.body;
        const names = [...document.querySelectorAll(".legendtext")].map((one) => one.textContent);
        document.documentElement.textContent = JSON.stringify([scrollWidth <= clientWidth, names.length]);
      </script></body>`;
      const report = await toyReport(folder, data);
      for (const [window, body] of [[1200, 1100], [500, 340]]) {
        const page = report.replace("<body>", `<body style="width: ${body}px">`).replace(
          /<\/body>(?=<\/html>\n$)/,
          probe,
        );
        Deno.writeTextFileSync(`${folder}/probe.html`, page);
        const { stdout } = spawnSync("chromium", [
          ...["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"],
          ...["--disable-component-update", "--disable-sync", `--user-data-dir=${folder}/browser`],
          ...Deno.uid() === 0 ? ["--no-sandbox"] : [],
          ...[
            `--window-size=${window},900`,
            "--dump-dom",
            pathToFileURL(`${folder}/probe.html`).href,
          ],
        ], { encoding: "utf8", timeout: 120_000 });
        assert.match(stdout, /\[true,12\]/);
      }
    }),
});
