import { doesNotMatch, equal, match, ok } from "node:assert/strict";
import { projectPath } from "../lib/data/files.ts";
import { hasJupyter } from "./notebooks/jupyter.ts";
import { Workspace } from "./support/testing.ts";

const ignore = !await hasJupyter("nbconvert");

function notebookOf(...sources: string[]) {
  const blank = { cell_type: "code", metadata: {}, execution_count: null, outputs: [] };
  const cells = sources.map((source, i) => ({ ...blank, id: `cell-${i}`, source }));
  return JSON.stringify({ nbformat: 4, nbformat_minor: 5, metadata: {}, cells });
}

interface Cell {
  cell_type: string;
  execution_count: number;
  outputs: { metadata?: { number?: number } }[];
}

const SUM = notebookOf(
  "const a = 20;",
  "console.log(`sum ${a + 22}`); await new Promise((resolve) => setTimeout(resolve, 500));",
);

Deno.test("a cell that throws fails the run, and its file is kept", { ignore }, async () => {
  const files = {
    "throws.ipynb": notebookOf("1", "await 0; throw new RangeError('on purpose');"),
    "syntax.ipynb": notebookOf("const = ;"),
    "sum.ipynb": SUM,
  };
  using here = new Workspace(files);
  const { code, stdout } = await here.task(`notebooks --write ${Object.keys(files).join(" ")}`);
  equal(code, 1);
  match(stdout, /^FAILED +throws.ipynb\n( .*\n)* +RangeError: on purpose$/m);
  match(stdout, /^FAILED +syntax.ipynb$/m);
  match(stdout, /^ok +sum.ipynb/m);
  equal(Deno.readTextFileSync(here.path("throws.ipynb")), files["throws.ipynb"]);
  match(Deno.readTextFileSync(here.path("sum.ipynb")), /sum 42/);
});

Deno.test("without --write, outputs go to the copy alone", { ignore }, async () => {
  using here = new Workspace({ "sum.ipynb": SUM });
  equal((await here.task("notebooks --out copies sum.ipynb")).code, 0);
  equal(Deno.readTextFileSync(here.path("sum.ipynb")), SUM);
  match(Deno.readTextFileSync(here.path("copies/sum.ipynb")), /sum 42/);
});

Deno.test("a cell that hangs fails the run", { ignore }, async () => {
  using here = new Workspace({
    "hangs.ipynb": notebookOf("await new Promise((resolve) => setTimeout(resolve, 1e6));"),
  });
  const { code, stdout } = await here.task("notebooks --timeout 1 hangs.ipynb");
  equal(code, 1);
  match(stdout, /^FAILED +hangs.ipynb\n +CellTimeoutError/m);
});

Deno.test("without Jupyter, the command says how to get it", async () => {
  using here = new Workspace();
  for (const [flags, tool] of [[[], "nbconvert"], [["--open"], "notebook"]] as const) {
    const { code, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["run", "--allow-all", projectPath("cli", "notebooks.ts"), ...flags],
      env: { PATH: here.path() },
    }).output();
    equal(code, 2);
    match(new TextDecoder().decode(stderr), new RegExp(`pip install ${tool}`));
  }
});

Deno.test("bad input is refused in one line", async () => {
  using here = new Workspace({ "text.ipynb": "hello", "sum.ipynb": SUM });
  const refusals = {
    "9": /no notebook 9; they are 1-protocol/,
    "absent.ipynb": /cannot read absent.ipynb/,
    "text.ipynb": /not a Jupyter notebook/,
    "--out . sum.ipynb": /would replace .*use --write/,
    "--port 8888": /needs --open/,
    "--open --write": /no option but --port/,
  };
  for (const [words, cause] of Object.entries(refusals)) {
    const { code, stderr } = await here.call(`notebooks ${words}`);
    equal(code, 2, words);
    match(stderr, cause);
    match(stderr, /^error: .*\n$/);
  }
});

Deno.test("the committed notebooks were run in order, and are small and portable", () => {
  const names = [...Deno.readDirSync(projectPath("notebooks"))].map(({ name }) => name)
    .filter((name) => name.endsWith(".ipynb"));
  ok(names.length > 0);
  for (const name of names) {
    const text = Deno.readTextFileSync(projectPath("notebooks", name));
    const cells: Cell[] = JSON.parse(text).cells;
    const code = cells.filter(({ cell_type: type }) => type === "code");
    ok(code.every((cell, i) => cell.execution_count === i + 1), `${name} needs --write`);
    // Only support/display.ts numbers its outputs. Warnings, errors and a cell's own value have none.
    const outputs = code.flatMap(({ outputs }) => outputs);
    ok(outputs.length > 0, `${name} shows nothing`);
    ok(outputs.every((one, i) => one.metadata?.number === i + 1), `${name}: stray or lost output`);
    doesNotMatch(JSON.stringify(outputs), /file:\/\/|\/(tmp|home|Users|root)\//, name);
    ok(text.length < 1e6, `${name} is over 1 MB`);
  }
});
