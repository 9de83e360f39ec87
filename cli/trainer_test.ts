import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { projectPath } from "../lib/data/files.ts";
import { encodeNpy, readNpy } from "../lib/data/npy.ts";
import { Deployment, Hold } from "./network/testing.ts";
import { Workspace } from "./support/testing.ts";
import { Report, trainerOn, wordsOf } from "../lib/training/trainer.ts";
import { runProgram } from "../lib/training/program.ts";
import { Scratch } from "../lib/training/scratch.ts";

const FILES = {
  // A party's data is a script, so each can behave in its own way.
  "trainer.sh": '#!/bin/sh\necho "$2" >> calls.log\necho "$1" > model.path\n. "./$2"\n',
  "init.npy": encodeNpy([0, 0]),
  "a.npy": encodeNpy([1, 0]),
  "b.npy": encodeNpy([1, 0.01]),
  "far.npy": encodeNpy([0.1, 0]),
  "nan.npy": encodeNpy([0, NaN]),
  "long.npy": encodeNpy([1, 2, 3]),
};
const gives = (file, samples = 100) =>
  `cp ${file} "$3"; echo '{"samples": ${samples}, "loss": 0.25}'`;

function install(here, parties) {
  for (const [name, content] of Object.entries({ ...FILES, ...parties })) {
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    Deno.writeFileSync(here.path(name), bytes, { mode: 0o755 });
  }
}

function assertNear(actual, expected) {
  assert.ok(expected.every((value, j) => Math.abs(actual[j] - value) < 1e-6), `${actual}`);
}

Deno.test("a command is cut into words, and nothing in it is expanded", () => {
  assert.deepEqual(wordsOf(` python3 "my dir/t.py" --a='b c' $HOME;* C:\\x`), [
    "python3",
    "my dir/t.py",
    "--a=b c",
    "$HOME;*",
    "C:\\x",
  ]);
  assert.throws(() => wordsOf("python3 'open"), /never closed/);
  assert.throws(() => wordsOf(" "), /needs a command/);
});

Deno.test("the last JSON line counts, among whatever else a trainer prints", () => {
  const stdout =
    '{"samples": 1}\n10%\r{"samples": 7, "loss": NaN, "metrics": {"f1": 0.5}}\ndone {\n';
  const report = new Report();
  stdout.split(/[\r\n]/).forEach((line) => report.hear(line));
  assert.deepEqual([report.samples, report.metrics], [7, [["loss", "NaN"], ["f1", 0.5]]]);
});

Deno.test("a count of samples that is out of range fails the trainer", async () => {
  for (const samples of [0, 1.5, "12", 1e7]) {
    const log = [];
    const training = trainerOn(
      "a",
      { trainer: (model) => ({ model, samples }), scratch: new Scratch() },
      "user",
      (line) => log.push(line),
    );
    await assert.rejects(training([0], {}), { code: "training" });
    assert.match(log[0], /whole number from 1/);
  }
});

Deno.test("a program that hangs is stopped, and its children with it", async () => {
  const { failure, stdout } = await runProgram(["sh", "-c", "sleep 600 & echo $!; wait"], 2);
  assert.match(failure, /stopped after 2 s/);
  // An orphan that nobody has collected yet is a zombie, with no command line.
  const left = await Deno.readTextFile(`/proc/${Number(stdout)}/cmdline`).catch(() => "");
  assert.deepEqual([Number(stdout) > 0, left], [true, ""]);
  assert.match((await runProgram(["./absent"], 2)).failure, /cannot start .\/absent: no such/);
});

Deno.test("train drops each trainer that fails, shows why, and weighs the rest by their samples", async () => {
  using here = new Workspace();
  const good = Object.fromEntries(
    ["a", "b", "c", "d", "e", "f", "g", "$(h);"].map((name) => [name, gives("a.npy", 300)]),
  );
  const users = {
    ...good,
    small: gives("b.npy", 100),
    crash: "printf 'KeyError: \\033[2Jsecret\\n' >&2; exit 3",
    nan: gives("nan.npy"),
    long: gives("long.npy"),
    idle: "true",
  };
  install(here, { ...users, server: gives("a.npy") });
  const { code, stdout, stderr } = await here.task(
    "train --trainer ./trainer.sh --init init.npy --benchmark server --out out.npy --json " +
      `--rounds 1 --key-bits 512 --workers 0 ${Object.keys(users).join(" ")}`,
  );
  assert.equal(code, 0, stderr);
  const [round] = JSON.parse(stdout).rounds;
  assert.deepEqual(round.users.map(({ weight }) => Math.round(67 * weight)), [
    ...new Array(8).fill(8),
    3,
    0,
    0,
    0,
    0,
  ]);
  assert.equal(round.users[9].status, "refused in CompE: its trainer failed");
  assertNear(await readNpy(here.path("out.npy")), [1, 0.01 * 3 / 67]);
  for (
    const line of [
      /on small: loss 0.25/,
      /on crash failed: it exited with code 3\n {2}\| KeyError: .*secret/,
      /on nan failed: OUT.npy has NaN at index 1/,
      /on long failed: OUT.npy has 3 parameters, but MODEL.npy has 2/,
      /on idle failed: it wrote no file/,
    ]
  ) assert.match(stderr, line);
  assert.ok(!stderr.includes("\x1b"));
  assert.ok(!existsSync(Deno.readTextFileSync(here.path("model.path")).trim()));
});

Deno.test("without --trainer, neither the process nor its workers can start a program", async () => {
  const start = `try { new Deno.Command("true").outputSync(); console.log("ran"); }
    catch ({ name }) { console.log(name); }`;
  using here = new Workspace({
    "worker.ts": `${start}; postMessage(0)`,
    "main.ts": `import { limitPrograms } from ${
      JSON.stringify(import.meta.resolve("./support/training_options.ts"))
    };
      limitPrograms({ trainer: Deno.args[0] && Deno.args });
      ${start}
      new Worker(import.meta.resolve("./worker.ts"), { type: "module" }).onmessage = () => Deno.exit();`,
  });
  for (const [flags, expected] of [[[], "NotCapable"], [["true"], "ran"]]) {
    const permissions = ["--allow-read", "--allow-env", "--allow-run"];
    const args = [
      "run",
      "--config",
      projectPath("deno.json"),
      ...permissions,
      here.path("main.ts"),
      ...flags,
    ];
    const { stdout } = await new Deno.Command(Deno.execPath(), { args }).output();
    assert.equal(new TextDecoder().decode(stdout), `${expected}\n${expected}\n`);
  }
});

Deno.test("trainers run over sockets, and once only for a round that a restarted server repeats", async () => {
  await using run = await Deployment.of("ada", "bo", "cy", "dee");
  const here = run.workspace;
  install(here, {
    // A second run would give a radius that clips everyone.
    "server.csv": `if [ -e trained ]; then ${gives("far.npy")}; else touch trained; ${
      gives("a.npy")
    }; fi`,
    "bo.csv": gives("a.npy", 300),
    "cy.csv": gives("b.npy", 100),
  });
  const command = "--trainer ./trainer.sh --init init.npy --rounds 1 --workers 0";
  const first = await run.serve(command);
  const dee = run.join("dee");
  await dee.exits(2);
  await dee.stderr.seen(/pass --trainer COMMAND/);
  await first.stderr.seen(/dee left/);
  const unmasking = new Hold("unmask");
  const trainer = () => Promise.resolve({ model: [1, 0], samples: 300 });
  const inProcess = (name, holds) => run.joinHere(name, holds, { load: () => trainer });
  const users = [inProcess("ada", [unmasking]), inProcess("dee", [])];
  const [bo, cy] = ["bo", "cy"].map((name) =>
    run.join(name, `--min-key-bits 1024 --trainer ./trainer.sh --out ${name}.npy`)
  );
  await unmasking.during(() => first.kill());
  const second = await run.serve(command);

  const [round] = JSON.parse(await second.exits(0)).rounds;
  assert.deepEqual(round.users.map(({ samples }) => samples), [300, 300, 100, 300]);
  assertNear(round.model, [1, 0.01 * 3 / 27]);
  await Promise.all([bo.exits(0), cy.exits(0), ...users]);
  assert.deepEqual(await readNpy(here.path("cy.npy")), round.model);
  const calls = Deno.readTextFileSync(here.path("calls.log")).trim().split("\n").sort();
  assert.deepEqual(calls, ["bo.csv", "cy.csv", "server.csv"]);
});
