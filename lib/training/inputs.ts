import { parse } from "node:path";
import { CREDIT } from "../data/credit.ts";
import { dealRows, type NamedDataset, type Split } from "../data/split.ts";
import { syntheticCredit } from "../data/synthetic.ts";
import { codingOf } from "../data/schema.ts";
import { classNames } from "../data/table/labels.ts";
import { counted, quote } from "../data/table/messages.ts";
import {
  type ApartOptions,
  encodeTable,
  readCodedTable,
  readMatchingTable,
  type TableSource,
} from "../data/table/mod.ts";
import { Problems } from "../data/table/problems.ts";
import { InputError } from "../errors.ts";
import type { Dataset } from "../learning/dataset.ts";
import type { LocalTraining } from "../learning/training.ts";
import { type Random, seededRandom } from "../math/random.ts";
import type { Parties } from "../protocol/check.ts";
import { DEFAULTS, RANGES } from "./defaults.ts";
import {
  loadSamples,
  loadServerData,
  nameOf,
  openSamplesApart,
  type ReadOptions,
  scoredOnBenchmark,
  type ServerData,
  serverDataFrom,
  type ServerTables,
  standardise,
  standardiseParts,
  withTestFile,
} from "./samples.ts";

/** The share of a table that is held out by default. */
const HELD_OUT_SHARE = 0.2;

/** Everyone's samples, standardised; or, for a user with a trainer, its training. */
export interface Inputs {
  readonly server: ServerData;
  readonly users: Parties["users"];
}

/** Inputs that all came from tables. */
export interface Tables extends Inputs {
  readonly server: ServerTables;
  /** `test` are a user's own held-out rows. */
  readonly users: (NamedDataset & { readonly test?: Dataset })[];
}

/** How one table is shared out. */
export interface Sharing {
  readonly users: number;
  readonly benchmark?: TableSource;
  readonly test?: TableSource;
  readonly benchmarkRows?: number;
  readonly testRows?: number;
}

/** A user is named after its file, or after the whole path where two names would be the same. */
function namesOf(tables: readonly TableSource[], otherwise = ""): readonly string[] {
  const [paths, { min, max }] = [tables.map(nameOf), RANGES.users];
  if (paths.length < min || paths.length > max!) {
    throw new InputError(
      `training needs ${min} to ${max} users, not ${paths.length}; ` +
        `give one file for each${otherwise}`,
    );
  }
  const repeated = paths.find((path, i) => paths.indexOf(path) < i);
  if (repeated !== undefined) throw new InputError(`${repeated} is given for two users`);
  const stems = paths.map((path) => parse(path.replace(/\.gz$/i, "")).name);
  return new Set(stems).size === stems.length ? stems : paths;
}

/** Refuses samples from which nothing can be learnt. A single party may well hold one class. */
function withBothClasses(inputs: Tables): Tables {
  const { server: { benchmark, schema }, users } = inputs;
  const [first] = benchmark.labels;
  const parts = [benchmark, ...users.map(({ data }) => data)];
  if (parts.some(({ labels }) => labels.some((label) => label !== first))) return inputs;
  const label = schema.target
    ? "same label"
    : `label ${quote(classNames(codingOf(schema))[first])}`;
  throw new InputError(
    `every row to train on has the ${label} in column ${
      quote(schema.label)
    }; add rows of the other class`,
  );
}

/**
 * One file for each user. The problems of all of them are reported together. With `apart`, the users'
 * files are read as under a privacy budget.
 */
export async function inputsFromFiles(
  tables: readonly TableSource[],
  { benchmark, test }: { readonly benchmark: TableSource; readonly test?: TableSource },
  options: ReadOptions,
  apart?: Pick<ApartOptions, "maxRows">,
): Promise<Tables> {
  const names = namesOf(tables, ", or split one with --data FILE --users N");
  const problems = new Problems();
  const base = await problems.attempt(() => loadServerData(benchmark, undefined, options)) ??
    // Gaps in the benchmark need not hide what is wrong with the other files.
    await problems.attempt(() =>
      loadServerData(benchmark, undefined, { ...options, missing: "mean", onNotice: undefined })
    ) ??
    problems.stop();
  const server = await problems.attempt(() => withTestFile(base, test, options));
  const users: NamedDataset[] = [];
  for (const [i, name] of names.entries()) {
    if (tables[i] === benchmark || tables[i] === test) {
      options.onNotice?.(
        `${nameOf(tables[i])}: a user's file and the server's too, which flatters it`,
      );
    }
    const data = await problems.attempt(async () =>
      apart
        ? (await openSamplesApart(tables[i], { ...options, ...apart }))(base.schema)
        : await loadSamples(tables[i], base.schema, options)
    );
    if (data !== undefined) users.push({ name, data });
  }
  problems.check();
  return withBothClasses({ server: server!, users });
}

/**
 * Gives each user its own held-out rows, from a table for each in their order. Unless the server has
 * held-out rows too, the rounds are scored on all of them together.
 */
export async function withUserTests(
  { server, users }: Tables,
  tables: readonly TableSource[],
  options: ReadOptions,
): Promise<Tables> {
  if (tables.length === 0) return { server, users };
  if (tables.length !== users.length) {
    throw new InputError(
      `give --user-test once for each of the ${users.length} users, in their order, ` +
        `not ${counted(tables.length, "time")}`,
    );
  }
  const problems = new Problems();
  const tests: Dataset[] = [];
  for (const table of tables) {
    tests.push((await problems.attempt(() => loadSamples(table, server.schema, options)))!);
  }
  problems.check();
  const pooled = {
    data: {
      rows: tests.flatMap(({ rows }) => rows),
      labels: tests.flatMap(({ labels }) => labels),
    },
    description: "the users' held-out files",
  };
  return {
    server: server.scoring.data === server.benchmark ? { ...server, scoring: pooled } : server,
    users: users.map((user, i) => ({ ...user, test: tests[i] })),
  };
}

/** Users whose paths go to the trainer unread. */
export function unseenInputs(
  server: ServerData,
  tables: readonly TableSource[],
  trainerFor: (table: TableSource, name: string) => LocalTraining,
): Inputs {
  return {
    server,
    users: namesOf(tables).map((name, i) => ({ name, data: trainerFor(tables[i], name) })),
  };
}

/** Standardises the users' and the held-out rows of a split, with one notice for them all. */
function withSplit(
  server: ServerTables,
  split: Omit<Split, "benchmark">,
  source: string,
  options: ReadOptions,
): Tables {
  const parts = [split.test, ...split.users.map(({ data }) => data)];
  const [test, ...shares] = standardiseParts(source, parts, server.schema, options);
  const heldOut = { data: test, description: `${source} that were held out` };
  return withBothClasses({
    server: test.rows.length > 0 ? { ...server, scoring: heldOut } : server,
    users: split.users.map(({ name }, i) => ({ name, data: shares[i] })),
  });
}

/** One table, dealt at random to the users and, unless they have files, the benchmark and test. */
export async function inputsFromTable(
  source: TableSource,
  sharing: Sharing,
  options: ReadOptions,
  random: Random,
): Promise<Tables> {
  const { users, benchmark, test, benchmarkRows, testRows } = sharing;
  const name = nameOf(source);
  if (benchmark !== undefined) {
    const server = await loadServerData(benchmark, test, options);
    const data = await readMatchingTable(source, server.schema, options);
    const sizes = { users, benchmarkSamples: 0, testSamples: testRows ?? 0 };
    return withSplit(server, dealRows(data, sizes, random), name, options);
  }
  function deal(data: Dataset): Split {
    const share = Math.ceil(HELD_OUT_SHARE * data.rows.length);
    return dealRows(data, {
      users,
      benchmarkSamples: benchmarkRows ?? Math.min(share, DEFAULTS.train.benchmarkRows),
      testSamples: testRows ?? (test === undefined ? share : 0),
    }, random);
  }
  const { schema } = options;
  if (schema) {
    const split = deal(await readMatchingTable(source, schema, options));
    const server = scoredOnBenchmark(
      schema,
      standardise("the benchmark", split.benchmark, schema, options),
    );
    return withSplit(await withTestFile(server, test, options), split, name, options);
  }
  const table = await readCodedTable(source, options);
  const split = deal(table.data);
  const server = serverDataFrom(
    { ...table, source: "the benchmark", data: split.benchmark },
    options,
  );
  // Encoded together, so that one notice counts for all.
  const parts = [split.test, ...split.users.map(({ data }) => data)];
  const { rows } = encodeTable(
    {
      ...table,
      data: { rows: parts.flatMap(({ rows }) => rows), labels: [] },
    },
    server.schema,
    options,
  );
  let end = 0;
  const [heldOut, ...shares] = parts.map(({ labels }) => ({
    rows: rows.slice(end, end += labels.length),
    labels,
  }));
  const encoded = {
    test: heldOut,
    users: split.users.map(({ name }, i) => ({ name, data: shares[i] })),
  };
  return withSplit(await withTestFile(server, test, options), encoded, name, options);
}

/** Five users of invented credit data. The last has every label wrong. */
export function demonstrationInputs({ onNotice }: ReadOptions): Tables {
  const random = seededRandom("demonstration");
  const sizes = { users: 5, benchmarkSamples: 200, testSamples: 1000 };
  const split = dealRows(syntheticCredit(2200, random.fork("table")), sizes, random);
  const { rows, labels } = split.users.pop()!.data;
  split.users.push({ name: "mislabelled", data: { rows, labels: labels.map((y) => 1 - y) } });
  const columns = CREDIT.features.map((name) => ({ name }));
  const table = { source: "the benchmark", columns, label: CREDIT.label, data: split.benchmark };
  return withSplit(serverDataFrom(table, { onNotice }), split, "synthetic data", { onNotice });
}
