// Which file may import which. Imports of types count too. Tests and their helpers are exempt.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import config from "../deno.json" with { type: "json" };

/** The parts of lib/. Each imports only from itself and from those before it. */
const ORDER = [
  "errors.ts",
  "math",
  "wire",
  "crypto",
  "learning",
  "privacy",
  "secagg",
  "weighting",
  "carrier",
  "protocol",
  "federation",
  "data",
  "compat",
  "network",
  "report",
  "training",
];
const ENTRY_POINTS = Object.values(config.exports).map((path) => posix.normalize(path));
const COMMANDS = ["train", "predict", "evaluate", "serve", "join"].map((name) => `cli/${name}.ts`);
const STEPS = ["setup", "init", "comp_e", "pok_e", "pok_m", "w_agg", "round"]
  .map((name) => `lib/protocol/${name}.ts`);
/** The weightings and carriers themselves. A step knows only their interfaces. */
const IMPLEMENTATIONS = [
  "lib/weighting/entropy/",
  "lib/weighting/gain/",
  "lib/carrier/paillier.ts",
  "lib/carrier/lattice/",
  "lib/protocol/collectors/paillier.ts",
  "lib/protocol/collectors/lattice.ts",
];

const ROOT = new URL("../", import.meta.url);
const EXEMPT = /_test\.ts$|\/(testing|test_support)\.ts$|\/testdata\//;

/** What each file imports, by paths from the project's root. */
type Graph = Record<string, string[]>;

/** The project's files that `source` names in an import or export. Comments' examples are skipped. */
function importsOf(file: string, source: string): string[] {
  const code = source.replace(/^\s*(\/\/|\/?\*[ *]).*$/gm, "");
  return [...code.matchAll(/\b(?:from|import)[\s(]+"([^"\n]+)"/g)].flatMap(([, path]) => {
    if (path.startsWith(".")) return posix.join(posix.dirname(file), path);
    const entry = path.startsWith(config.name) && config.exports[path.replace(config.name, ".")];
    return entry ? posix.normalize(entry) : [];
  }).filter((path) => path.endsWith(".ts"));
}

function projectGraph(): Graph {
  const below = ["lib", "cli", "experiments"].flatMap((folder) =>
    readdirSync(new URL(folder, ROOT), { recursive: true, encoding: "utf8" })
      .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
  );
  return Object.fromEntries(
    [...ENTRY_POINTS, ...below].filter((file) => file.endsWith(".ts") && !EXEMPT.test(file))
      .map((file) => [file, importsOf(file, readFileSync(new URL(file, ROOT), "utf8"))]),
  );
}

const inLibrary = (file: string) => file.startsWith("lib/");
const partOf = (file: string) => file.split("/")[1];

/** The imports by `files` that are `forbidden`. */
function importsWhere(graph: Graph, files: string[], forbidden): string[] {
  return files.flatMap((file) =>
    [...new Set(graph[file])].filter((to) => forbidden(to, file)).map((to) => `${file} → ${to}`)
  );
}

function outOfOrder(graph: Graph): string[] {
  const files = Object.keys(graph).filter(inLibrary);
  const rank = (file: string) => ORDER.indexOf(partOf(file));
  return [
    ...files.filter((file) => rank(file) < 0).map((file) => `${file} has no place in the order`),
    ...importsWhere(graph, files, (to, file) => inLibrary(to) && rank(to) > rank(file)),
  ];
}

/** At least one circle from each tangle of files. */
function circles(graph: Graph): string[] {
  const [found, done] = [[] as string[], new Set<string>()];
  function visit(file: string, path: string[]) {
    if (path.includes(file)) found.push([...path.slice(path.indexOf(file)), file].join(" → "));
    else if (!done.has(file)) {
      for (const to of new Set(graph[file])) visit(to, [...path, file]);
      done.add(file);
    }
  }
  for (const file of Object.keys(graph)) visit(file, []);
  return found;
}

function leavingTheLibrary(graph: Graph): string[] {
  return importsWhere(graph, Object.keys(graph).filter(inLibrary), (to) => !inLibrary(to));
}

function pastTheEntryPoints(graph: Graph): string[] {
  const reached = new Set(COMMANDS);
  // A set's iterator also visits what is added on the way.
  for (const file of reached) {
    for (const to of graph[file] ?? []) {
      if (!inLibrary(to) && !ENTRY_POINTS.includes(to)) reached.add(to);
    }
  }
  return importsWhere(graph, [...reached], inLibrary);
}

function knownToSteps(graph: Graph): string[] {
  return importsWhere(graph, STEPS, (to) => IMPLEMENTATIONS.some((path) => to.startsWith(path)));
}

/** Each rule, with a graph that breaks it once. The graph's other imports are allowed. */
const RULES: [name: string, faults: (graph: Graph) => string[], example: Graph, fault: string][] = [
  ["a folder of lib/ imports only from earlier ones", outOfOrder, {
    "lib/wire/a.ts": ["lib/errors.ts", "lib/math/b.ts", "lib/wire/deep/c.ts", "lib/crypto/d.ts"],
  }, "lib/wire/a.ts → lib/crypto/d.ts"],
  ["no files import each other in a circle", circles, {
    "a": ["b", "e"],
    "b": ["c", "e"],
    "c": ["d"],
    "d": ["b"],
  }, "b → c → d → b"],
  ["lib/ imports no command, experiment or entry point", leavingTheLibrary, {
    "lib/math/a.ts": ["lib/errors.ts", "mod.ts"],
    "cli/b.ts": ["mod.ts"],
  }, "lib/math/a.ts → mod.ts"],
  ["train, predict, serve and join reach lib/ only through entry points", pastTheEntryPoints, {
    "cli/join.ts": ["mod.ts", "cli/a.ts"],
    "cli/a.ts": ["cli/b.ts"],
    "cli/b.ts": ["lib/errors.ts"],
    "cli/bench.ts": ["lib/errors.ts"],
    "mod.ts": ["lib/errors.ts"],
  }, "cli/b.ts → lib/errors.ts"],
  ["the steps import no particular weighting or carrier", knownToSteps, {
    "lib/protocol/pok_e.ts": ["lib/weighting/weighting.ts", "lib/weighting/gain/level.ts"],
    "lib/protocol/measures.ts": ["lib/weighting/gain/by_gain.ts"],
  }, "lib/protocol/pok_e.ts → lib/weighting/gain/level.ts"],
];

const PROJECT = projectGraph();

for (const [name, faults, example, fault] of RULES) {
  Deno.test(name, () => {
    assert.deepEqual(faults(example), [fault]);
    assert.deepEqual(faults(PROJECT), []);
  });
}

Deno.test("a new folder of lib/ must be given a place in the order", () => {
  assert.deepEqual(outOfOrder({ "lib/new/a.ts": [] }), ["lib/new/a.ts has no place in the order"]);
});

Deno.test("every form of import is seen, and no example in a comment", () => {
  const source = `
    /**
     * import { a } from "./example.ts";
     */
    // import "./remark.ts";
    import type {
      A,
    } from "./a.ts";
    import * as v from "valibot";
    import "../b.ts";
    export * from "./deep/c.ts";
    import { d } from "${config.name}/data";
    const e = await import(
      "../../mod.ts"
    );`;
  assert.deepEqual(importsOf("lib/wire/x.ts", source), [
    "lib/wire/a.ts",
    "lib/b.ts",
    "lib/wire/deep/c.ts",
    "data.ts",
    "mod.ts",
  ]);
});

Deno.test("the files that the rules name exist, and source imports only source", () => {
  const files = Object.keys(PROJECT);
  const named = [...COMMANDS, ...STEPS, ...IMPLEMENTATIONS, ...ORDER.map((part) => `lib/${part}`)];
  assert.deepEqual(named.filter((path) => !files.some((file) => file.startsWith(path))), []);
  assert.deepEqual(importsWhere(PROJECT, files, (to) => !(to in PROJECT)), []);
});

Deno.test("each folder of lib/ has a README.md", () => {
  const folders = ORDER.filter((part) => !part.endsWith(".ts"));
  assert.deepEqual(
    folders.filter((name) => !existsSync(new URL(`lib/${name}/README.md`, ROOT))),
    [],
  );
});
