import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { train } from "../../training.ts";
import { projectPath } from "../data/files.ts";
import { Site } from "../learning/training.ts";
import { Scratch } from "./scratch.ts";
import { folder } from "./testing.ts";
import { trainerOn } from "./trainer.ts";
import { dominantEntry } from "./trainer_warnings.ts";

const RUN = { benchmark: "server", users: ["a", "b", "c"], workers: 0, settings: { keyBits: 512 } };
const shell = (script) => ["sh", "-c", script, "sh"];

Deno.test("functions are told the round, the median and a folder, and short steps are warned of", async () => {
  const samples = { server: 10, a: 80, b: 100, c: 900 };
  const [told, folders] = [[], new Set()];
  const { rounds, notices } = await train({
    ...{ ...RUN, init: [0], rounds: 4 },
    trainer([x], name, { round, medianSamples, folder }) {
      Deno.writeTextFileSync(`${folder}/seen`, name, { append: true });
      assert.equal(Deno.readTextFileSync(`${folder}/seen`), name.repeat(round));
      assert.equal(Deno.statSync(folder).mode & 0o077, 0);
      folders.add(folder);
      if (medianSamples) told.push([name, round, medianSamples]);
      const step = name === "server" ? (medianSamples ?? samples.server) / 100 : 1;
      return { model: [x + step], samples: samples[name] };
    },
  });
  assert.deepEqual(told, [2, 3, 4].map((round) => ["server", round, 100]));
  assert.deepEqual(rounds.map(({ model }) => model[0].toFixed(3)), [
    "0.150",
    "1.150",
    "2.150",
    "3.150",
  ]);
  assert.deepEqual([...folders].map(existsSync), [false, false, false, false]);
  const matching = (pattern) => notices.filter((line) => pattern.test(line)).length;
  assert.deepEqual([/8[45]% of its update is cut/, /is cut/, /same level/].map(matching), [
    3,
    3,
    1,
  ]);
});

Deno.test("a command finds the same in its environment, and its count survives what it prints next", async () => {
  using scratch = new Scratch();
  const log = [];
  const trainer = shell(`cp "$1" "$3"; echo $SWA_ROUND/$SWA_MEDIAN_SAMPLES >> "$SWA_FOLDER/told"
    printf '{"samples": 7, "long": "%0100000d"}\\n%03000000d\\n' 0 0; seq 50000
    printf '{"told": "%s"}' "$(echo $(cat "$SWA_FOLDER/told"))"`);
  const site = new Site(trainerOn("d", { trainer, scratch }, "server", (line) => log.push(line)));
  await site.train([1], { round: 1 });
  assert.deepEqual(await site.train([2], { round: 2, medianSamples: 30 }), {
    model: [2],
    samples: 7,
  });
  assert.equal(log.at(-1), 'the trainer on d: told "1/ 2/30"');
  // So a restarted server has its median from the start.
  assert.deepEqual(site.introduce({ learner: { name: "outside" } }, 1), { samples: 7 });
});

Deno.test("counters that are most of a step are named, and an even step is not", () => {
  const start = new Array(1000).fill(1);
  const moved = (far) => start.map((x, j) => x + (far.includes(j) ? 20 : j % 2 ? 0.1 : -0.1));
  assert.match(dominantEntry(start, moved([7])), /index 7 is 97% of/);
  assert.match(dominantEntry(start, moved([7, 70, 700])), /index 7 and 2 more .* 99% of/);
  assert.equal(dominantEntry(start, moved([])), undefined);
  assert.equal(dominantEntry(start, start), undefined);
  assert.equal(dominantEntry([0, 0], [1, 0]), undefined);
});

/** Another process, which has a user's `training` by `script`. */
function party(here, script, program) {
  const imports = [["trainerOn", "./trainer.ts"], ["Scratch", "./scratch.ts"]]
    .map(([name, path]) => `import { ${name} } from "${import.meta.resolve(path)}";`);
  const code = `${imports.join("")}
    const options = { trainer: ${JSON.stringify(shell(script))}, scratch: new Scratch() };
    const training = trainerOn("d", options, "user", console.log); ${program}`;
  return new Deno.Command(Deno.execPath(), {
    args: ["eval", "--config", projectPath("deno.json"), code],
    ...{ cwd: here.at("."), env: { TMPDIR: here.at("tmp") }, stdout: "piped" },
  }).spawn();
}

Deno.test("a party that is killed outright leaves no trainer and no file", async () => {
  using here = folder();
  Deno.mkdirSync(here.at("tmp"));
  // It prints more than a pipe holds, and so waits until the party has finished starting it.
  const script = 'seq 50000; sleep 600 & echo "$! $1" > draft; mv draft started; wait';
  const child = party(here, script, "await training([1], { round: 1 })");
  async function until(holds) {
    for (let tries = 0; !holds(); tries++) assert.ok(tries < 1200, `${holds}`), await sleep(50);
  }
  await until(() => existsSync(here.at("started")));
  const [pid, model] = Deno.readTextFileSync(here.at("started")).trim().split(" ");
  // A zombie has no working folder.
  const isRunning = () => existsSync(`/proc/${pid}/cwd/started`);
  assert.ok(existsSync(model) && isRunning() === (Deno.build.os === "linux"));
  child.kill("SIGKILL");
  await child.output();
  await until(() => !isRunning() && !existsSync(dirname(model)));
  await until(() => [...Deno.readDirSync(here.at("tmp"))].length === 0);
});

Deno.test("an operator's guess at the median reaches no user's command", async () => {
  using here = folder();
  Deno.mkdirSync(here.at("tmp"));
  const script = 'cp "$1" "$3"; echo "{\\"samples\\": 1$SWA_MEDIAN_SAMPLES}"';
  const { stdout } = await party(
    here,
    script,
    `Deno.env.set("SWA_MEDIAN_SAMPLES", "23");
     for (const train of [training, trainerOn("d", options, "server", console.log)]) {
       console.log(String((await train([1], { round: 1 })).samples));
     }`,
  ).output();
  assert.equal(new TextDecoder().decode(stdout), "1\n123\n");
});

Deno.test("a temporary folder that takes no file costs one round", async () => {
  using here = folder();
  const { stdout } = await party(
    here,
    `cp "$1" "$3"; echo '{"samples": 2}'`,
    `console.log(await training([1], { round: 1 }).catch(({ name }) => name));
     Deno.mkdirSync("tmp");
     console.log((await training([1], { round: 2 })).samples);`,
  ).output();
  assert.match(
    new TextDecoder().decode(stdout),
    /failed: cannot write in .*tmp \(no such file.*set TMPDIR\nTrainingFailed\n.*2/,
  );
  assert.deepEqual([...Deno.readDirSync(here.at("tmp"))], []);
});
