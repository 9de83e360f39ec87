// Real `serve` and `join` processes on loopback, for tests. Nothing here sleeps: a test waits for
// output, or holds the whole round still by withholding one user's reply.

import assert from "node:assert/strict";
import config from "../../deno.json" with { type: "json" };
import { projectPath } from "../../lib/data/files.ts";
import { applyScaling, fitScaling } from "../../lib/data/scaling.ts";
import type { Dataset, Model } from "../../lib/learning/dataset.ts";
import { defaultRound } from "../../lib/learning/default_round.ts";
import { levelOf } from "../../lib/learning/gain.ts";
import { referenceRound } from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { writeKeyFiles } from "../../lib/network/keys.ts";
import { stepUntil } from "../../lib/network/testdata/clock.ts";
import { identityOf, Log, PATIENCE_MS, rosterWith, samplesOf } from "../../lib/network/testing.ts";
import { type RemoteUserOptions, runRemoteUser } from "../../lib/network/user.ts";
import { decodeFrame } from "../../lib/wire/frame.ts";
import type { RoundRecord } from "../../lib/report/training/mod.ts";
import { Workspace } from "../support/testing.ts";
import type { RoundSummary } from "../../lib/protocol/report.ts";

type Environment = Record<string, string>;

const STOPPED_CLOCK = "cli/testdata/serve_with_stopped_clock.ts";

/** A test reaches nothing but what it has started: no proxy, nor Deno's server of updates. */
function secludedEnvironment(): Environment {
  const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => !/proxy/i.test(name));
  return { ...Object.fromEntries(inherited), DENO_NO_UPDATE_CHECK: "1" };
}

/** A running command. It is started without `deno task`, so that signals reach it. */
export class Process {
  readonly stderr = new Log();
  readonly #child: Deno.ChildProcess;
  readonly #end: Promise<[Deno.CommandStatus, string, unknown]>;
  #running = true;

  /** `command` is a `deno run` line, as a task has it. */
  constructor(folder: string, command: string, words: string, env: Environment = {}) {
    const [, ...args] = command.split(" ");
    const script = projectPath(args.pop()!);
    this.#child = new Deno.Command(Deno.execPath(), {
      args: [...args, script, ...words.trim().split(" ")],
      cwd: folder,
      env: { ...secludedEnvironment(), NO_COLOR: "1", INIT_CWD: folder, ...env },
      clearEnv: true,
      stdin: command.endsWith(STOPPED_CLOCK) ? "piped" : "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    const watchdog = setTimeout(() => this.signal("SIGKILL"), PATIENCE_MS);
    const status = this.#child.status.finally(() => {
      this.#running = false;
      clearTimeout(watchdog);
    });
    this.#end = Promise.all([status, this.#child.stdout.text(), this.#readLines()]);
  }

  /** Waits for the end, checks the exit code, and gives stdout. */
  async exits(expected: number): Promise<string> {
    const [{ code }, stdout] = await this.#end;
    assert.equal(code, expected, this.stderr.lines.join("\n"));
    return stdout;
  }

  /**
   * Runs a stopped clock quickly until `event`. Users in the test's own process miss no deadline by
   * this, since it takes no step while they compute.
   */
  async runClockUntil<T>(event: Promise<T>): Promise<T> {
    const input = this.#child.stdin.getWriter();
    // The event may be that the command ends, and then the last write fails.
    const step = (): Promise<void> => input.write(Uint8Array.of(0)).catch(() => {});
    return await stepUntil(event, step).finally(() => input.releaseLock());
  }

  signal(signal: Deno.Signal): void {
    if (this.#running) this.#child.kill(signal);
  }

  async kill(): Promise<void> {
    this.signal("SIGKILL");
    await this.#end;
  }

  async #readLines(): Promise<void> {
    let rest = "";
    for await (const text of this.#child.stderr.pipeThrough(new TextDecoderStream())) {
      const lines = (rest + text).split("\n");
      rest = lines.pop()!;
      lines.forEach(this.stderr.add);
    }
  }
}

/** A point at which a user withholds its reply: the `count`th time that a dialogue is held. */
export class Hold {
  readonly reached = Promise.withResolvers<void>();
  readonly released = Promise.withResolvers<void>();

  constructor(readonly dialogue: string, public count = 1) {}

  /** Runs `action` while the round stands still. */
  async during(action: () => unknown): Promise<void> {
    await this.reached.promise;
    await action();
    this.released.resolve();
  }
}

function csv({ rows, labels }: Dataset): string {
  return ["age,debt,late", ...rows.map((row, i) => [...row, labels[i]].join())].join("\n");
}

function standardised(name: string): Dataset {
  return applyScaling(samplesOf(name), fitScaling(samplesOf("server"))).data;
}

/** A folder with every party's keys and samples, and the processes started in it. */
export class Deployment implements AsyncDisposable {
  readonly workspace: Workspace;
  readonly #processes: Process[] = [];
  port = 0;

  private constructor(readonly names: readonly string[]) {
    const files = ["server", ...names].map((name) => [`${name}.csv`, csv(samplesOf(name))]);
    this.workspace = new Workspace(Object.fromEntries(files));
  }

  static async of(...names: string[]): Promise<Deployment> {
    const deployment = new Deployment(names);
    for (const name of ["server", ...names]) {
      await writeKeyFiles(deployment.workspace.path("keys"), identityOf(name));
    }
    return deployment;
  }

  get url(): string {
    return `ws://127.0.0.1:${this.port}`;
  }

  start(task: keyof typeof config.tasks, words: string, env?: Environment): Process {
    return this.#spawn(config.tasks[task].command, words, env);
  }

  /**
   * Starts the server: on any free port, or on its old one after a restart. With `stoppedClock`,
   * none of its time-outs passes outside {@link Process.runClockUntil}.
   */
  async serve(words: string, { stoppedClock = false, keyBits = 1024 } = {}): Promise<Process> {
    const { command } = config.tasks.serve;
    const server = this.#spawn(
      stoppedClock ? command.replace("cli/serve.ts", STOPPED_CLOCK) : command,
      `--key keys/server.key --roster keys --benchmark server.csv --key-bits ${keyBits} --json ` +
        `--port ${this.port} ${words}`,
    );
    this.port = Number((await server.stderr.seen(/^listening on ws:\/\/127.0.0.1:/)).split(":")[2]);
    return server;
  }

  join(name: string, words = "--min-key-bits 1024", url = this.url, env?: Environment): Process {
    return this.start(
      "join",
      `${url} --key keys/${name}.key --roster keys --data ${name}.csv ${words}`,
      env,
    );
  }

  /** A user in the test's own process, which stops at each of `holds`. */
  joinHere(
    name: string,
    holds: readonly Hold[],
    options: Partial<RemoteUserOptions> = {},
  ): ReturnType<typeof runRemoteUser> {
    let previous = "";
    return runRemoteUser({
      url: this.url,
      identity: identityOf(name),
      roster: rosterWith(this.names),
      timeoutMs: 60_000,
      minimums: { keyBits: 0, users: 0, threshold: 0 },
      load: () => standardised(name),
      log() {},
      wrap: (handle) => async (request) => {
        const { dialogue } = decodeFrame(request);
        for (const hold of holds) {
          if (dialogue === previous || hold.dialogue !== dialogue || --hold.count !== 0) continue;
          hold.reached.resolve();
          await hold.released.promise;
        }
        previous = dialogue;
        return handle(request);
      },
      ...options,
    });
  }

  #spawn(command: string, words: string, env?: Environment): Process {
    this.#processes.push(new Process(this.workspace.path(), command, words, env));
    return this.#processes.at(-1)!;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all(this.#processes.map((process) => process.kill()));
    this.workspace[Symbol.dispose]();
  }
}

/** A plaintext run of `gain`. It takes a level on a boundary as reported, and keeps its own standings. */
function gainRounds(gone: readonly string[]): (start: Model, round: RoundSummary) => number[] {
  const standings = new Map<string, number>();
  let number = 0;
  return (start, round) => {
    const run = { round: ++number, users: round.users.length };
    const { train, close } = defaultRound(start, standardised("server"), run);
    const users = round.users.filter(({ level }) => level !== null);
    const plain = close(
      [...users, ...gone.map((name) => ({ name, level: undefined, absence: true }))].map((
        { name, level, absence },
      ) => ({
        trained: train(standardised(name)),
        level: level ?? undefined,
        samples: samplesOf(name).rows.length,
        standing: standings.get(name) ?? 0,
        summed: !absence,
      })),
    );
    users.forEach(({ name, level, entropy }, i) => {
      const levels = [-0.002, 0.002].map((noise) => levelOf(plain.scores[i] + noise));
      assert.ok(entropy === null && levels.includes(level!), `the level of ${name}`);
      standings.set(name, plain.standings[i]);
    });
    return [...plain.model, ...plain.weights.filter(Boolean)];
  };
}

function entropyRound(start: Model, names: readonly string[]): number[] {
  const { model, weights, entropies } = referenceRound(
    start,
    standardised("server"),
    names.map(standardised),
    DEFAULT_LEARNING,
  );
  return [...model, ...weights, ...entropies];
}

/** Checks `serve --json` against plaintext rounds over exactly these users, and gives its rounds. */
export function assertPlaintextRun(
  json: string,
  aggregated: readonly (readonly string[])[],
  measure: "gain" | "cross-entropy" = "gain",
  /** Those who were weighed in an earlier attempt, whose weights were kept. */
  gone: readonly string[] = [],
): RoundRecord[] {
  const { features, rounds }: { features: string[]; rounds: RoundRecord[] } = JSON.parse(json);
  assert.deepEqual(features, ["age", "debt"]);
  const taking = rounds.map(({ users }) => users.filter(({ status }) => status === "aggregated"));
  assert.deepEqual(taking.map((users) => users.map(({ name }) => name)), aggregated);
  let model: Model = [0, 0, 0];
  const gainRound = gainRounds(gone);
  aggregated.forEach((names, i) => {
    const expected = measure === "gain" ? gainRound(model, rounds[i]) : entropyRound(model, names);
    const actual = [
      ...rounds[i].model,
      ...taking[i].map((u) => u.weight),
      ...taking[i].map((u) => u.entropy!),
    ];
    expected.forEach((value, j) => assert.ok(Math.abs(actual[j] - value) < 1e-6, `round ${i + 1}`));
    model = expected.slice(0, model.length);
  });
  return rounds;
}
