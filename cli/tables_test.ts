// `train` and `predict` on tables as people have them, following each message's advice.

import assert from "node:assert/strict";
import { Workspace } from "./support/testing.ts";
import { parseArguments } from "./support/arguments.ts";
import { TABLE_OPTIONS } from "./support/table_options.ts";
import { inputsFromFiles } from "../lib/training/inputs.ts";
import { TRAINING_OPTIONS } from "./support/training_options.ts";
import { risingLoss } from "../lib/training/scores.ts";

const TRAIN = "train --key-bits 512 --workers 0 --seed 1 --users 3 --data t.csv";
const table = (header: string, count: number, line: (i: number) => unknown[]) =>
  [header, ...Array.from({ length: count }, (_, i) => line(i).join())].join("\n");
const noise = (i: number) => Math.round(100 * Math.sin(i * i));

/** For each line of an error, the flags that it offers, each as the words that a shell would pass. */
function advice(message: string): string[][][] {
  return message.split("\n").map((line) =>
    (line.split(" pass ")[1] ?? "").split(/ or (?=--)/).map((choice) =>
      [...choice.matchAll(/(--[a-z-]+) (?:'([^']*)'|(\S+))/g)]
        .flatMap(([, flag, quoted, bare]) => [flag, quoted ?? bare])
    ).filter((words) => words.length > 0)
  ).filter((flags) => flags.length > 0);
}

Deno.test("a table with several faults trains on the second run, and predicts its own classes", async () => {
  const content = table("plan,age,code,stage", 150, (i) => [
    ["basic", "Plus", "gold"][i % 3],
    i === 7 ? "" : noise(i),
    i % 4 === 0 ? "x" : i % 4,
    i % 3 === 2 && i % 2 ? ["mild", "bad"][i % 4 >> 1] : "none",
  ]);
  using here = new Workspace({ "t.csv": content, "new.csv": "age,plan,code\n1,BASIC,2\n" });
  const first = await here.task(`${TRAIN} --task binary`);
  assert.deepEqual([first.code, first.stderr.match(/^error: /gm)?.length], [2, 3], first.stderr);
  const errors = first.stderr.slice(first.stderr.indexOf("error: "));
  const flags = advice(errors).map((flags) => flags.at(-1)!.join(" ")).join(" ");
  const second = await here.task(`${TRAIN} --rounds 2 --out m.json ${flags}`);
  assert.equal(second.code, 0, second.stderr);
  assert.match(second.stdout, /label 0 is "none", and 1 is any other value/);
  assert.match(second.stdout, /accuracy [\d.]+ \(class "not none": recall [\d.]+, precision/);
  assert.equal(JSON.parse(Deno.readTextFileSync(here.path("m.json"))).version, 2);
  const { stdout } = await here.task("predict --model m.json new.csv");
  assert.match(stdout, /^row,probability,prediction,class\n2,0\.\d+,0,none\n$/);
});

Deno.test("every flag that an error offers works", async () => {
  const clean = "a,b,y\n1,2,0\n3,4,1\n5,7,1";
  const faults: [benchmark: string, user?: string][] = [
    ["a,b,y\n1,2,0\n3,,1\n5,7,1"],
    ["a,b,y\n1,2,0\n3,,1\n5,7,\n6,1,1"],
    ["a,b,y\n1,2,0\n3,,1\n5,7,1", "a,b,y\n1,,0\n3,,1"],
    ["a,b,y\n1,,0\n3,,1"],
    ['a,"b, in kg",y\n1,2,0\n3,four,1\n5,7,1'],
    ["a,b,y\n1,2%,0\n3,4,1\n5,6,0"],
    ["a,b,y\n1,2,no loan\n3,4,late\n5,7,paid"],
    ["a;b;y\n1;2.345;0\n3;4.567;1"],
    ["a,y\nAnn,0\nBo,1\nCy,1"],
    [clean, "a,b,extra,more,y\n1,2,3,4,0"],
  ];
  const command = {
    name: "train",
    summary: "",
    usage: [],
    options: { ...TABLE_OPTIONS, task: TRAINING_OPTIONS.task },
  };
  for (const [benchmark, user = benchmark] of faults) {
    using here = new Workspace({ s: benchmark, u: user, v: user, w: user });
    const read = (args: string[]) =>
      inputsFromFiles(
        ["u", "v", "w"].map((name) => here.path(name)),
        { benchmark: here.path("s") },
        { ...parseArguments(command, args).values, offered: Object.keys(TABLE_OPTIONS) },
      );
    const lines = advice((await read([]).then(() => assert.fail(benchmark), (e) => e)).message);
    const shared = lines[0].filter((flag) =>
      lines.every((flags) => flags.some((other) => `${other}` === `${flag}`))
    );
    assert.ok(shared.length > 0, benchmark);
    for (const flag of shared) await read(flag);
  }
});

Deno.test("predict advises only what it offers, and one class in all is refused", async () => {
  const model = {
    format: "secure-weighted-aggregation model",
    version: 1,
    features: ["a"],
    scaling: { means: [0], deviations: [1] },
    model: [0, 1],
  };
  using here = new Workspace({
    "t.csv": table("a,y", 30, (i) => [noise(i), "yes"]),
    "m.json": JSON.stringify(model),
    "new.csv": "a\nx\nz\n",
  });
  assert.match(
    (await here.task("predict --model m.json new.csv")).stderr,
    /; correct it, or pass --missing-values a=x,a=z with --missing mean\n$/,
  );
  const { code, stderr } = await here.task(TRAIN);
  assert.equal(code, 2);
  assert.match(stderr, /error: every row to train on has the label "yes"/);
});

Deno.test("correlated columns lower the rate under gain alone", async () => {
  const names = Array.from({ length: 16 }, (_, j) => `m${j}`);
  using here = new Workspace({
    "t.csv": table(`${names},y`, 60, (i) => [...names.map(() => noise(i)), i % 2]),
  });
  assert.match(
    (await here.task(`${TRAIN} --rounds 1 --steps 10`)).stdout,
    /The learning rate is 0.25\./,
  );
  assert.doesNotMatch((await here.task(`${TRAIN} --rounds 1 --measure data-size`)).stdout, /rate/);
});

Deno.test("a loss that stays above its best is warned of, and one that wavers is not", () => {
  assert.match(risingLoss([0.6, 0.7, 0.65], 0.5)!, /from 0.6000 to 0.6500.*below 0.5/);
  for (const losses of [[0.7], [0.6, 0.9], [0.6, 0.7, 0.59], [0.6, 0.601, 0.602, 0.603]]) {
    assert.equal(risingLoss(losses, 0.5), undefined);
  }
});
