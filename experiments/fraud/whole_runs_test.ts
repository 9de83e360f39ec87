// Whole runs under random mixes of dropouts, cheats, restarts and measures. For a longer search:
//
//   ROUNDS=2000 deno test --no-check -A experiments/fraud/whole_runs_test.ts
//
// FIRST_SEED picks the first run, and so repeats one that failed. With LATTICE_EVERY=1, every run
// goes by the lattice carrier.

import assert from "node:assert/strict";
import { Abort, Dropout } from "../../lib/errors.ts";
import { readmit } from "../../lib/federation/memory.ts";
import { referenceRound, weightedAverage, weightsOf } from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { randomFraction, seededRandom, shuffled } from "../../lib/math/random.ts";
import { checkAgainstReference, TOLERANCE } from "../../lib/protocol/check.ts";
import { createUser } from "../../lib/protocol/user.ts";
import { MIN_USERS } from "../../lib/secagg/rules.ts";
import { mostCorrupt } from "../../lib/secagg/thresholds.ts";
import { toyParties } from "../../lib/test_support.ts";
import { decodeFrame } from "../../lib/wire/frame.ts";
import { unpackUsers } from "../../lib/wire/packing.ts";
import { simulateRigged } from "../shared/rigged.ts";
import { falseLevel, falseMaskedModel } from "./cheats/false_values.ts";
import {
  falseKey,
  falseSketch,
  leavingOnSight,
  spikyUpdate,
  wrappingUpdate,
} from "./cheats/lattice/users.ts";
import { blaming, shifting } from "./cheats/masks.ts";
import { falseMoment } from "./cheats/moments.ts";
import * as shares from "./cheats/shares.ts";
import { misbehavingUser } from "./misbehaviour.ts";
import { TARGET } from "./plan.ts";

/** What the usual runs must each meet at least once, or they have tested less than they claim. */
const EVENTS = [
  "finished",
  "finished without a silent user",
  "aborted",
  "crashed",
  "named a cheat",
  "traced a moment",
  "paused a user",
  "finished by lattice",
  "named a cheat by lattice",
];
/** From the first seed, this many rounds bring about all of those. */
const USUAL_ROUNDS = 50;
const ROUNDS = Number(Deno.env.get("ROUNDS") ?? USUAL_ROUNDS);
const FIRST_SEED = Number(Deno.env.get("FIRST_SEED") ?? 1);
const SETTINGS = [
  { protocol: "hardened", measure: "gain" },
  { protocol: "hardened", measure: "cross-entropy" },
  { protocol: "hardened", measure: "data-size" },
  { protocol: "paper", measure: "cross-entropy" },
  { protocol: "paper", measure: "data-size" },
];

/** A lattice round costs as much as several others, so such runs are few, small and short. */
const BY_LATTICE = {
  every: Number(Deno.env.get("LATTICE_EVERY") ?? 6),
  users: 4,
  rounds: 2,
  requests: 48,
};

class Crash extends Error {}

const leave = () => {
  throw new Dropout("it went silent");
};

/** The cheats that the protocol claims to stop. */
function repertoire(settings, user, parties) {
  const plans = [
    falseLevel({ settings }),
    falseMaskedModel(),
    shares.falseRevealedShare(),
    shares.garbageParcel(),
    shares.inconsistentDealing(),
  ];
  const common = [...plans.map(({ cheats }) => cheats[TARGET]), {
    requests: { "zero commit": leave },
  }];
  if (settings.protocol === "paper") return common;
  const shift = 1n << 40n;
  const onLattice = settings.carrier !== "lattice"
    ? []
    : [falseSketch(), falseKey(), wrappingUpdate(), spikyUpdate(), leavingOnSight(parties)];
  return [
    ...common,
    ...onLattice.map(({ cheats }) => cheats[TARGET]),
    { requests: { "norm open": leave } },
    shares.falseComplaint().cheats[TARGET],
    shifting(shift),
    { ...shifting(shift), ...blaming(0, shift) },
    { ...shifting(shift), ...blaming(0, shift), requests: { "open keys": leave } },
    { ...shifting(shift), ...blaming(user, shift) },
  ];
}

/** How far to lower A₀₀ for an E just above the floor, in the first round. */
function excessFor({ benchmark, users }, name) {
  const { data } = users.find((user) => user.name === name);
  const [entropy] = referenceRound([0, 0], benchmark, [data], DEFAULT_LEARNING).entropies;
  return Math.round(1000 * (entropy - 0.12) / DEFAULT_LEARNING.polynomial[0]) / 1000;
}

/** With invented moments in play, the plaintext round takes the E that they give. */
function checkWithInventors(report, { benchmark, users, globalModel }, inventors) {
  const summed = users.filter(({ name }) => report.sets.U6.includes(name));
  const data = summed.map((user) => user.data);
  const { entropies, localModels } = referenceRound(globalModel, benchmark, data, DEFAULT_LEARNING);
  const { alpha, polynomial: [c0, , c2] } = DEFAULT_LEARNING;
  const discount = (name) =>
    excessFor({ benchmark, users }, name) * (c0 + c2 * globalModel[0] ** 2);
  const claimed = entropies.map((e, i) =>
    inventors.includes(summed[i].name) ? e - discount(summed[i].name) : e
  );
  const weights = weightsOf(data.map(({ rows }) => rows.length), claimed, alpha);
  weightedAverage(localModels, weights).forEach((value, j) =>
    assert.ok(Math.abs(value - report.model[j]) <= TOLERANCE)
  );
}

/** One run. Tells `tally` how each round went. */
async function wholeRun(seed, tally) {
  const random = seededRandom(`whole run ${seed}`);
  const chance = (p) => randomFraction(random) < p;
  const pick = (choices) => choices[Math.floor(randomFraction(random) * choices.length)];
  const lattice = seed % BY_LATTICE.every === 0 ? BY_LATTICE : undefined;
  const settings = {
    ...pick([...SETTINGS, ...SETTINGS.slice(0, 2)]),
    ...lattice && { ...SETTINGS[0], carrier: "lattice" },
    keyBits: 512,
  };
  const parties = toyParties(lattice?.users ?? pick([3, 4, 4, 4, 5, 5, 7]), 3, 1);
  const names = parties.users.map(({ name }) => name);
  // u0 is the one whom cheats wrong.
  const cheats = shuffled(random, names.slice(1)).slice(0, mostCorrupt(names.length)).filter(() =>
    chance(0.8)
  );
  const takesMoments = settings.protocol === "hardened" && settings.measure === "cross-entropy";
  const inventors = cheats.filter(() => takesMoments && chance(0.5));
  const habits = new Map(
    cheats.map((name) => [name, pick(repertoire(settings, names.indexOf(name), parties))]),
  );

  const zeal = pick([0.4, 1]);

  /** What happens in the round in progress: who cheats, and after how many requests things break. */
  let plot = { cheating: [], patience: new Map(), crash: Infinity };
  /** From the wire: each sum that users were asked to unmask in this round, with its weights. */
  let sums = [];
  const weightOf = new Map();

  function party(options) {
    const { name } = options;
    const during = (hooks = {}) =>
      Object.fromEntries(
        Object.entries(hooks).map((
          [key, hook],
        ) => [key, (...args) => plot.cheating.includes(name) ? hook(...args) : {}]),
      );
    const { believes, requests, replies } = habits.get(name) ?? {};
    const user = !cheats.includes(name) ? createUser(options) : misbehavingUser(options, {
      believes: during(believes),
      requests: during(requests),
      replies: {
        ...during(replies),
        ...inventors.includes(name) && falseMoment(excessFor(parties, name)).replies,
      },
    }, true);
    function handle(request) {
      const { exchange, body } = decodeFrame(request);
      if (exchange === "register") return user.handle(request);
      if (plot.crash-- <= 0) throw new Crash();
      if (exchange === "masked model") weightOf.set(name, body.weight);
      if (exchange === "unmask") {
        const honest = unpackUsers(body.selfSeedsOf).map((i) => names[i]).filter((n) =>
          !cheats.includes(n)
        );
        sums.push(honest.map((n) => `${n} ${weightOf.get(n)}`).join());
      }
      const left = plot.patience.get(name) ?? Infinity;
      plot.patience.set(name, left - 1);
      return left > 0 ? user.handle(request) : leave();
    }
    return { ...user, handle };
  }

  let [server, disk, starts, finished] = [undefined, {}, 0, 0];
  const save = () => {
    disk = JSON.parse(
      JSON.stringify({ ...server.saved, model: server.model, completedRounds: finished }),
    );
  };
  async function restart() {
    server?.close();
    const options = {
      ...parties,
      ...disk,
      settings,
      seed: `${seed}/${starts++}`,
      onSavedChange: save,
    };
    server = await simulateRigged(options, party);
  }

  /** Gives the reason, if the round did not finish. */
  async function round(options) {
    const inputs = { ...parties, settings, globalModel: server.model };
    const standings = new Map(disk.standings);
    let [report, failure, blamed] = [undefined, undefined, []];
    try {
      report = await server.round(options);
      blamed = report.culprits.map(({ name }) => name);
    } catch (error) {
      if (!(error instanceof Abort || error instanceof Crash)) throw error;
      assert.deepEqual(server.model, inputs.globalModel);
      [failure, blamed] = [error.message, error.culprits ?? []];
      tally(error instanceof Crash ? "crashed" : "aborted");
      if (error instanceof Crash) await restart();
    }
    assert.deepEqual([...blamed, ...server.banned].filter((name) => !cheats.includes(name)), []);
    assert.ok(new Set(sums).size <= 1, `sums that differ by an honest user: ${[...new Set(sums)]}`);
    if (blamed.length > 0) tally("named a cheat");
    if (blamed.length > 0 && lattice) tally("named a cheat by lattice");
    if (report) {
      assert.equal(report.round, ++finished);
      if (report.users.some(({ name, entropy }) => inventors.includes(name) && entropy !== null)) {
        checkWithInventors(report, inputs, inventors);
      } else checkAgainstReference(report, inputs);
      for (const { name, standing } of report.users) {
        if (standing !== undefined) assert.equal(standing, standings.get(name) ?? 0);
      }
      tally("finished");
      if (report.sketch) tally("finished by lattice");
      if (
        report.users.some(({ name, status }) =>
          !cheats.includes(name) && /went silent/.test(status)
        )
      ) {
        tally("finished without a silent user");
      }
      if (report.users.some(({ status }) => /proofs unfinished/.test(status))) {
        tally("paused a user");
      }
      if (report.culprits.some(({ reason }) => /own loss/.test(reason))) tally("traced a moment");
      sums = [];
    }
    save();
    return failure;
  }

  await restart();
  try {
    for (let left = lattice?.rounds ?? pick([3, 6, 10]); left > 0; left--) {
      const requests = () => Math.floor(randomFraction(random) * (lattice?.requests ?? 36));
      plot = {
        cheating: cheats.filter(() => chance(zeal)),
        patience: new Map(names.filter(() => chance(0.12)).map((name) => [name, requests()])),
        crash: chance(0.2) ? names.length * requests() + pick([0, 1, 2]) : Infinity,
      };
      if (chance(0.1)) await restart();
      if (chance(0.1)) await server.setup([pick(names)]);
      await round({ select: names.filter(() => chance(0.96)) });
    }
    // Whatever came before, the run goes on once the lines hold, and with no exposure accepted.
    plot = { cheating: [], patience: new Map(), crash: Infinity };
    disk = readmit(disk, names);
    await restart();
    // But for one case: absences and a cheat together left an unmasked sum with just two users.
    const acceptExposure = server.exposed?.length < MIN_USERS;
    if (acceptExposure) {
      sums = [];
      tally("needed the operator");
    }
    assert.equal(await round({ acceptExposure }), undefined);
  } finally {
    server.close();
  }
}

Deno.test("whole runs: each round is right or aborts, nobody honest is blamed, and the run goes on", async () => {
  const counts = { finished: 0, aborted: 0, crashed: 0 };
  const tally = (event) => counts[event] = (counts[event] ?? 0) + 1;
  for (let seed = FIRST_SEED; counts.finished + counts.aborted + counts.crashed < ROUNDS; seed++) {
    await wholeRun(seed, tally).catch((cause) => {
      throw new Error(`the run with FIRST_SEED=${seed} failed`, { cause });
    });
    if (seed % 20 === 0) console.log(`after run ${seed}:`, JSON.stringify(counts));
  }
  console.log(JSON.stringify(counts));
  // Another first seed, or fewer rounds, repeats a single run, which need not meet every fault.
  if (FIRST_SEED === 1 && ROUNDS >= USUAL_ROUNDS) {
    assert.deepEqual(EVENTS.filter((event) => !counts[event]), [], "some faults never occurred");
  }
});
