import { RATES } from "../experiments/table1/run.ts";
import { loadExperimentData } from "../lib/data/credit.ts";
import { drawFederation } from "../lib/data/split.ts";
import { InputError } from "../lib/errors.ts";
import { seededRandom } from "../lib/math/random.ts";
import { resolveSettings } from "../lib/protocol/resolve.ts";
import { MAX_USERS, MIN_USERS } from "../lib/secagg/rules.ts";
import { defaultWorkers } from "../lib/federation/pool.ts";
import * as cli from "./support/mod.ts";
import { serverUrl } from "../lib/training/party.ts";
import { costTable } from "./network/cost_table.ts";
import { runCrowd } from "./measure/crowd.ts";
import * as network from "./network/options.ts";
import { writeSite } from "./measure/site.ts";
import { type MeasuredRow, measureRows } from "./measure/table_rows.ts";

const OPTIONS = {
  dir: cli.text("FOLDER", "keys and samples: written by prepare, read by server and users"),
  users: cli.withDefault(cli.integer("prepare: users", { min: MIN_USERS, max: MAX_USERS }), 100),
  samples: cli.withDefault(
    cli.integer("prepare: rows for each user and the benchmark", { min: 2 }),
    500,
  ),
  data: cli.text("FILE", "prepare: the table to draw from (default: as for `reproduce`)"),
  seed: cli.withDefault(cli.integer("fixes who gets which rows, and who drops out"), 1),
  protocol: cli.withDefault(cli.choice(["paper", "hardened"], "server: the protocol"), "paper"),
  keyBits: cli.withDefault(cli.integer("server: the size of each Paillier key"), 1024),
  dropouts: cli.flag("server: all seven rows of Table 1, a round each, instead of the first"),
  json: cli.flag("server: print one JSON object instead of tables"),
  host: network.HOST_OPTION,
  port: cli.withDefault(network.PORT_OPTION, 0),
  timeout: cli.withDefault(cli.seconds("the longest wait; users queue for their cores"), 3600),
  workers: network.WORKERS_OPTION,
};

type Flags = cli.Values<typeof OPTIONS>;

async function prepare(flags: Flags, folder: string): Promise<void> {
  const { users, samples, seed } = flags;
  const { kind, features, data } = await loadExperimentData(flags.data, seed, {
    onNotice: cli.notify,
  });
  const sizes = { users, samples, benchmarkSamples: samples, testSamples: 0 };
  await writeSite(folder, features, drawFederation(data, sizes, seededRandom(seed)));
  cli.notify(`prepared ${users} users and a benchmark, each with ${samples} rows of ${kind} data`);
}

function printRow({ r1, r2, users, aggregated, error, costs }: MeasuredRow): void {
  const heading = `R1 ${r1}%, R2 ${r2}%: ${aggregated} of ${users} users aggregated, ` +
    `within ${error.toExponential(1)} of plaintext`;
  cli.print(`\n${[heading, ...costTable(costs)].join("\n  ")}`);
}

async function server(
  flags: Flags,
  folder: string,
  onListening: (url: string) => void,
): Promise<void> {
  const { protocol, keyBits, json } = flags;
  const rows: MeasuredRow[] = [];
  if (!json) cli.print(`Over sockets: ${protocol} protocol, ${keyBits}-bit keys.`);
  await measureRows({
    folder,
    host: flags.host,
    port: flags.port,
    timeoutMs: 1000 * flags.timeout,
    workers: flags.workers ?? defaultWorkers(),
    settings: resolveSettings({ protocol, keyBits }),
    rates: flags.dropouts ? RATES : RATES.slice(0, 1),
    seed: flags.seed,
    onListening,
    onRow: (row) => json ? rows.push(row) : printRow(row),
  });
  if (json) cli.print(JSON.stringify({ protocol, keyBits, rows }));
}

async function users(flags: Flags, folder: string, url: string): Promise<void> {
  const workers = flags.workers ?? defaultWorkers();
  const { failure } = await runCrowd({ url, folder, workers, timeoutMs: 1000 * flags.timeout });
  if (failure !== undefined) throw new Error(`the server stopped early: ${failure}`);
}

async function loopback(flags: Flags): Promise<void> {
  const folder = await Deno.makeTempDir();
  try {
    await prepare(flags, folder);
    const listening = Promise.withResolvers<string>();
    await Promise.all([
      server(flags, folder, listening.resolve),
      listening.promise.then((url) => users(flags, folder, url)),
    ]);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

export function main(): Promise<never> {
  return cli.runCommand({
    name: "measure",
    summary: "Measures Table 1 over sockets, with the server on one host and all users on another.",
    usage: [
      "prepare --dir FOLDER [--users N] [--samples N]",
      "server --dir FOLDER --host ADDRESS --port N [--dropouts]",
      "users ws://HOST:PORT --dir FOLDER",
      "loopback [options of prepare and server]",
    ],
    options: OPTIONS,
    maxPositionals: 2,
    notes: "Both hosts need a copy of the folder. `loopback` does all three on this machine.",
  }, (flags, [role, address]) => {
    const usage = (cause: string): InputError =>
      new InputError(`${cause}; see \`deno task measure --help\``);
    if (!["prepare", "server", "users", "loopback"].includes(role)) {
      throw usage("say prepare, server, users or loopback");
    }
    if (role !== "users" && address !== undefined) throw usage(`unexpected argument "${address}"`);
    if ((role === "loopback") !== (flags.dir === undefined)) {
      throw usage(`${role} ${flags.dir === undefined ? "needs" : "takes no"} --dir`);
    }
    resolveSettings({ protocol: flags.protocol, keyBits: flags.keyBits });
    if (flags.dir === undefined) return loopback(flags);
    if (role === "prepare") return prepare(flags, flags.dir);
    if (role === "users") return users(flags, flags.dir, serverUrl(address));
    return server(flags, flags.dir, (url) => cli.notify(`listening on ${url}`));
  });
}

if (import.meta.main) await main();
