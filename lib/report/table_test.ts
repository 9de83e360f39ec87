import assert from "node:assert/strict";
import { JSDOM } from "jsdom";
import { tableToHtml, tableToLatex, tableToMarkdown } from "./table.ts";

const AWKWARD = "[a] <b> & 5% | x_1 \\ α\n×";
const TABLE = {
  id: "t",
  title: "T",
  caption: "C.",
  header: ["Name", "MB"],
  rows: [[AWKWARD, "1.5"], ["b", "–"]],
};

Deno.test("text stays text in each format, and numbers align right", () => {
  const cells = JSDOM.fragment(tableToHtml(TABLE)).querySelectorAll("td");
  assert.deepEqual([cells[0].textContent, cells[0].className, cells[1].className], [
    AWKWARD,
    "",
    "number",
  ]);
  assert.ok(
    tableToMarkdown(TABLE, "N.").includes(String.raw`| --- | ---: |
| \[a\] \<b\> \& 5% \| x\_1 \\ α × | 1.5 |`),
  );
  const latex = tableToLatex(TABLE, "N.");
  assert.ok(
    latex.includes(
      String.raw`{}[a] $<$b$>$ \& 5\% $|$ x\_1 \textbackslash{} $\alpha$ $\times$ & 1.5 \\`,
    ),
  );
  assert.match(latex, /\\begin\{tabular\}\{lr\}/);
});
