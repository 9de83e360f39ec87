/**
 * A 784-16-10 network on Fashion-MNIST, with 6 of 20 users mislabelled: `gain` against FedAvg.
 * The first rounds of `gain` run under encryption, and the rest by the same rule in the clear.
 *
 * @module
 */
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import * as cli from "../cli/support/mod.ts";
import { sketcherOf } from "../lib/carrier/lattice/carrier.ts";
import { readFileWithin } from "../lib/data/files.ts";
import { dealRows, seededRandom } from "../data.ts";
import { levelOf, plainRound, yardstickOf } from "../lib/learning/gain.ts";
import { weightedAverage } from "../lib/learning/reference.ts";
import { addScaled, dot, norm, sum } from "../lib/learning/vectors.ts";
import { sketchedScores } from "../lib/weighting/gain/sketched.ts";
import * as swa from "../mod.ts";

const [USERS, MISLABELLED, SAMPLES, BENCHMARK_SAMPLES] = [20, 6, 300, 500];
const [PIXELS, CLASSES] = [784, 10];
const MAX_BYTES = 50e6;
/** The share of its update that a mislabelled user sends if it joins late. */
const SHORTENED = 0.3;
const SETTINGS = {
  learner: { name: "network", hidden: 16, classes: CLASSES },
  steps: 10,
  learningRate: 0.5,
} as const;
const learner = swa.builtInLearner(SETTINGS.learner);

/** The bytes of a gzipped IDX file, after its header of a type and the size of each dimension. */
async function readIdx(path: string, dimensions: number, itemBytes: number): Promise<Uint8Array> {
  const packed = await readFileWithin(path, MAX_BYTES);
  try {
    const bytes = gunzipSync(packed, { maxOutputLength: MAX_BYTES });
    const body = bytes.subarray(4 + 4 * dimensions);
    const isBytes = bytes.readUInt32BE(0) === 0x800 + dimensions;
    if (isBytes && body.length === bytes.readUInt32BE(4) * itemBytes) return body;
  } catch { /* Reported below, like any other content. */ }
  throw new swa.InputError(`${path} is not a gzipped IDX file of Fashion-MNIST`);
}

/** The first `count` images of a part, with pixels from -0.5 to 0.5. */
async function readImages(folder: string, part: string, count: number): Promise<swa.Dataset> {
  const pixels = await readIdx(join(folder, `${part}-images-idx3-ubyte.gz`), 3, PIXELS);
  const labels = await readIdx(join(folder, `${part}-labels-idx1-ubyte.gz`), 1, 1);
  if (labels.length < count || pixels.length !== PIXELS * labels.length) {
    throw new swa.InputError(`${folder} needs ${count} ${part} images or more, each with a label`);
  }
  const imageAt = (i: number): number[] =>
    Array.from(pixels.subarray(PIXELS * i, PIXELS * (i + 1)), (pixel) => pixel / 255 - 0.5);
  const first = Array.from(labels.subarray(0, count));
  return { rows: first.map((_, i) => imageAt(i)), labels: first };
}

/** The users are of one size, so FedAvg is their plain mean. */
function fedAvg(users: readonly swa.UserData[], rounds: number): swa.Model {
  let model = learner.initial(PIXELS);
  for (let round = 0; round < rounds; round++) {
    const trained = users.map(({ data }) => learner.train(model, data, SETTINGS));
    model = weightedAverage(trained, users.map(() => 1 / users.length));
  }
  return model;
}

/** A unit vector that has a cosine of 0.6 with `path`, and is otherwise the `move`. */
function alongPath(move: swa.Model, path: swa.Model): number[] {
  const unit = (vector: swa.Model): number[] =>
    addScaled(vector, 1 / (norm(vector) || 1) - 1, vector);
  const across = unit(addScaled(move, -dot(move, unit(path)), unit(path)));
  return addScaled(across.map((entry) => 0.8 * entry), 0.6, unit(path));
}

interface Plan {
  readonly rounds: number;
  readonly encrypted: number;
  readonly seed: number;
  readonly carrier: "paillier" | "lattice";
  /** The round in which the mislabelled join, if not the first. They then shorten their updates. */
  readonly late?: number;
  /** Whether they dress their updates up to point along the path, which everyone knows. */
  readonly adapt?: boolean;
}

async function byGain(
  parties: { benchmark: swa.Dataset; users: readonly swa.UserData[] },
  { rounds, encrypted, seed, carrier, late, adapt }: Plan,
): Promise<swa.Model> {
  const [{ benchmark, users }, settings] = [parties, { ...SETTINGS, carrier }];
  using simulation = encrypted > 0 ? await swa.simulate({ ...parties, settings, seed }) : undefined;
  const [origin, random] = [learner.initial(PIXELS), seededRandom(seed).fork("projections")];
  let model = origin;
  const standings = new Map<string, number>();
  const train = (data: swa.Dataset): swa.Model => learner.train(model, data, SETTINGS);

  for (let round = 1; round <= rounds; round++) {
    const absent = round < (late ?? 1) ? MISLABELLED : 0;
    const present = users.slice(absent);
    const select = present.map(({ name }) => name);
    const secure = round <= encrypted ? await simulation!.round({ select }) : undefined;
    const yardstick = yardstickOf(learner, model, benchmark, train(benchmark));
    const trained = present.map(({ data }, i) => {
      const move = addScaled(train(data), -1, model);
      if (absent + i >= MISLABELLED) return addScaled(model, 1, move);
      return adapt
        ? addScaled(model, yardstick.radius, alongPath(move, addScaled(model, -1, origin)))
        : addScaled(model, late ? SHORTENED : 1, move);
    });
    const sketched = carrier === "lattice"
      ? sketchedScores(trained, yardstick, sketcherOf(random.bytes(32)), { origin, model })
      : undefined;
    // An encrypted round is also run in the clear, from its levels, to keep the standings.
    const plain = plainRound(
      model,
      yardstick,
      present.map(({ name }, i) => ({
        trained: trained[i],
        samples: SAMPLES,
        standing: standings.get(name) ?? 0,
        level: secure?.users[absent + i].level ?? (sketched && levelOf(sketched[i])),
      })),
    );
    const error = secure &&
      swa.checkAgainstReference(secure, { ...parties, globalModel: model, settings });
    const how = error === undefined
      ? "in the clear"
      : `encrypted, ${error.toExponential(1)} from plaintext`;
    model = (secure ?? plain).model;
    select.forEach((name, i) => standings.set(name, plain.standings[i]));
    const share = 100 * sum(plain.weights.slice(0, MISLABELLED - absent));
    cli.print(`Round ${round} (${how}): the mislabelled hold ${share.toFixed(1)}% of the weight`);
  }
  return model;
}

/** Each user keeps half of its rows. The other halves are dealt again, in the order of their labels. */
function unevenly(users: readonly swa.UserData[]): swa.UserData[] {
  const half = SAMPLES / 2;
  const pairs = users.map(({ data }) =>
    data.rows.map((row, i) => ({ row, label: data.labels[i] }))
  );
  const sorted = pairs.flatMap((own) => own.slice(half)).sort((a, b) => a.label - b.label);
  return users.map(({ name }, i) => {
    // The stride spreads the first users, who are the mislabelled, over the classes.
    const first = half * (7 * i % USERS);
    const own = [...pairs[i].slice(0, half), ...sorted.slice(first, first + half)];
    return {
      name,
      data: { rows: own.map(({ row }) => row), labels: own.map(({ label }) => label) },
    };
  });
}

await cli.runCommand({
  name: "fashion-mnist",
  summary: "Trains a network on Fashion-MNIST with mislabelled users, by gain and by FedAvg.",
  usage: ["--from FOLDER [OPTIONS]"],
  options: {
    from: cli.required(cli.text("FOLDER", "your copy of the data set's four .gz files")),
    rounds: cli.withDefault(cli.integer("rounds of training", { min: 1 }), 20),
    encrypted: cli.withDefault(cli.integer("how many run under encryption", { min: 0 }), 2),
    seed: cli.withDefault(cli.integer("for the split and the keys"), 1),
    carrier: cli.withDefault(
      cli.choice(["lattice", "paillier"], "whose scores are used"),
      "lattice",
    ),
    late: cli.integer("the round in which the mislabelled join, with short updates", { min: 2 }),
    adapt: cli.flag("let the mislabelled point their updates along the model's path"),
    uneven: cli.flag("give each user half of its rows from one or two classes"),
  },
  notes: "Exits with 1 if gain ends more than 0.02 below FedAvg over the good users.",
}, async (flags) => {
  if ((flags.late ?? (flags.adapt ? 1 : Infinity)) <= flags.encrypted) {
    throw new swa.InputError(
      "the mislabelled alter their updates only in the clear: lower --encrypted",
    );
  }
  const test = await readImages(flags.from, "t10k", 10_000);
  const { benchmark, users: honest } = dealRows(
    await readImages(flags.from, "train", BENCHMARK_SAMPLES + USERS * SAMPLES),
    { users: USERS, benchmarkSamples: BENCHMARK_SAMPLES, testSamples: 0 },
    seededRandom(flags.seed),
  );
  // The mislabelled all make the same mistake, which pulls harder than noise would.
  const users = (flags.uneven ? unevenly(honest) : honest).map((
    { name, data: { rows, labels } },
    i,
  ) => ({
    name,
    data: { rows, labels: i < MISLABELLED ? labels.map((y) => CLASSES - 1 - y) : labels },
  }));
  function score(method: string, model: swa.Model): number {
    const { accuracy } = swa.evaluateClasses(learner, model, test);
    cli.print(`${method}: test accuracy ${accuracy.toFixed(4)}`);
    return accuracy;
  }
  const ours = score("gain", await byGain({ benchmark, users }, flags));
  const ideal = score("FedAvg over the good users", fedAvg(users.slice(MISLABELLED), flags.rounds));
  score("FedAvg over all users", fedAvg(users, flags.rounds));
  score("The benchmark alone", fedAvg([{ name: "server", data: benchmark }], flags.rounds));
  return Number(ours < ideal - 0.02);
});
