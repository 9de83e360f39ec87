// Whole runs under random mixes of dropouts, cheats, restarts and measures; and runs of honest
// parties over sockets, under resets, half-open links, stalls and a second server. For a longer search:
//
//   ROUNDS=2000 deno test --no-check -A experiments/fraud/whole_runs_test.ts
//
// FIRST_SEED picks the first run, and so repeats one that failed. With LATTICE_EVERY=1, every run
// goes by the lattice carrier.

import assert from "node:assert/strict";
import { loadModel } from "../../data.ts";
import { Abort, Dropout } from "../../lib/errors.ts";
import { referenceRound, weightedAverage, weightsOf } from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { randomFraction, seededRandom, shuffled } from "../../lib/math/random.ts";
import { Hub } from "../../lib/network/hub.ts";
import { StoppedClock } from "../../lib/network/testdata/clock.ts";
import { Lines } from "../../lib/network/testdata/lines.ts";
import { identityOf, rosterWith, samplesOf } from "../../lib/network/testing.ts";
import { checkAgainstReference, TOLERANCE } from "../../lib/protocol/check.ts";
import { createUser } from "../../lib/protocol/user.ts";
import { MIN_USERS } from "../../lib/secagg/rules.ts";
import { mostCorrupt } from "../../lib/secagg/thresholds.ts";
import { toyParties } from "../../lib/test_support.ts";
import { folder, intercept, SCHEMA, THREE } from "../../lib/training/testing.ts";
import { decodeFrame } from "../../lib/wire/frame.ts";
import { unpackUsers } from "../../lib/wire/packing.ts";
import { join, serve } from "../../network.ts";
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
/** What parties over sockets get through by themselves, and how their logs tell of it. */
const LOGGED = {
  "tried a round again": /It is tried again/,
  "took over a connection": /it has connected anew/,
  "told a user of its pause": /this user has left several proofs/,
  "waited for a paused user": /the round needs .*, and so waits/,
  "hung up on a silent server": /the server was silent/,
  "kept trying past its timeout": /did not answer\); trying again for up to 3600 s/,
};
const SOCKET_EVENTS = [
  "reset",
  "half-open link",
  "stall",
  "stall with another fault",
  "hung up on a silent server",
  "kept trying past its timeout",
  "second server",
  "tried a round again",
  "repeated a sum",
  "took over a connection",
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

function drawsFor(seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(randomFraction(random) * count);
  const chance = (p) => randomFraction(random) < p;
  return { random, below, chance, pick: (choices) => choices[below(choices.length)] };
}

/** One run. Tells `tally` how each round went. */
async function wholeRun(seed, tally) {
  const { random, below, chance, pick } = drawsFor(`whole run ${seed}`);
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
      const requests = () => below(lattice?.requests ?? 36);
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

/** One run of honest parties by `serve` and `join`, at their usual time-outs, over lines that fail. */
async function runOverSockets(seed, tally) {
  const { random, chance, pick, below } = drawsFor(`run over sockets ${seed}`);
  const byLattice = seed % (2 * BY_LATTICE.every) === 0;
  const names = pick([THREE, THREE, [...THREE, "dee"]]);
  const byStalls = seed % 5 === 2;
  const rounds = byLattice ? BY_LATTICE.rounds : byStalls ? 6 : pick([6, 12, 24]);
  const flaky = chance(0.5) ? [pick(names)] : names;
  const faults = byStalls
    ? ["stall"]
    : ["reset", "reset", "half-open link", "half-open link", "stall"];
  using here = folder();
  using clock = new StoppedClock();
  using lines = new Lines();

  /** Who has lost its line, other than by a stall, and is not back yet. */
  const away = new Set();
  /** The faults to come, each after so much traffic, or else when unmasking begins. */
  let plot = [];
  const draw = (_, i) => ({
    fault: pick(faults),
    // A further fault mostly strikes while the parties are getting over the first.
    after: i > 0 && chance(0.7) ? below(12) : chance(0.3) ? Infinity : below(40 * names.length),
  });
  /** One fault of each kind at once, in the midst of unmasking. */
  const pileUp = () =>
    shuffled(random, [...new Set(faults)]).map((fault, i) => ({
      fault,
      after: i === 0 ? Infinity : below(2),
    }));
  lines.onTraffic = () => {
    if (plot.length === 0 || plot[0].after-- > 0) return;
    const { fault } = plot.shift();
    const name = pick(flaky);
    // Users hang up after 60 s, and the server's own time-outs are 120 s.
    if (fault === "stall") lines.stall(pick([30, 65, 65, 130, 400]) + below(30));
    else if (fault === "reset") lines.reset(name);
    else lines.halfOpen(name, chance(0.7));
    if (fault !== "stall") away.add(name);
    tally(fault);
    if (lines.isStalled && away.size > 0) tally("stall with another fault");
  };

  const [weightOf, sums, finished, users] = [new Map(), new Set(), [], []];
  using _wire = intercept(Hub, "ask", (ask, name, request) => {
    const { exchange, body } = decodeFrame(request);
    if (exchange === "masked model") weightOf.set(name, body.weight);
    if (exchange === "unmask") {
      if (plot[0]?.after === Infinity) plot[0].after = below(names.length);
      const summed = new Set([names.indexOf(name), ...unpackUsers(body.selfSeedsOf)]);
      sums.add(`${[...summed].sort().map((i) => `${names[i]} ${weightOf.get(names[i])}`)}`);
    }
    return ask(name, request);
  });
  const log = (line) => {
    away.delete(line.match(/^(\w+) joined \(/)?.[1]);
    for (const [event, words] of Object.entries(LOGGED)) if (words.test(line)) tally(event);
  };
  const roster = rosterWith(names);
  const options = {
    ...{ identity: identityOf("server"), roster, rounds, schema: SCHEMA, workers: 0 },
    ...{ benchmark: samplesOf("server"), checkpoint: here.at("run.json"), out: here.at("m.json") },
    settings: { keyBits: 512, ...byLattice ? { carrier: "lattice" } : pick(SETTINGS) },
  };
  const serving = serve({
    ...options,
    log,
    onListening: (url) =>
      users.push(...names.map(async (name) =>
        join({
          ...{ url: await lines.open(name, url), identity: identityOf(name), roster, log },
          ...{ minKeyBits: 512, load: () => samplesOf(name) },
        }).catch((error) => error).finally(() => lines.forget(name))
      )),
    async onRound({ round, culprits, weightsKept }) {
      finished.push(round);
      assert.deepEqual([culprits, sums.size], [[], 1], `the sums were ${[...sums].join(" and ")}`);
      sums.clear();
      tally("finished");
      if (weightsKept) tally("repeated a sum");
      if (byStalls) {
        const { departures = [] } = JSON.parse(Deno.readTextFileSync(options.checkpoint));
        assert.deepEqual(departures, [], "a stall of the server was held against a user");
        tally("finished with stalls alone");
      }
      plot = Array.from(
        { length: chance(0.35) ? 1 + below(3) : 0 },
        draw,
      );
      if (round === 1 && !byStalls && chance(0.7)) plot = pileUp();
      if (!chance(0.1)) return;
      await assert.rejects(
        serve({ ...options, onListening: assert.fail }),
        /in use by another run/,
      );
      tally("second server");
    },
  });
  const model = await lines.runUntil(clock, serving);
  assert.deepEqual(await lines.runUntil(clock, Promise.all(users)), names.map(() => model));
  assert.deepEqual((await loadModel(options.out)).model, model);
  assert.deepEqual(finished, Array.from({ length: rounds }, (_, i) => i + 1));
}

/** Makes runs until there have been enough rounds, and demands that they met all of `events`. */
async function search(run, events) {
  const counts = { finished: 0, aborted: 0, crashed: 0 };
  const tally = (event) => counts[event] = (counts[event] ?? 0) + 1;
  for (let seed = FIRST_SEED; counts.finished + counts.aborted + counts.crashed < ROUNDS; seed++) {
    await run(seed, tally).catch((cause) => {
      throw new Error(`the run with FIRST_SEED=${seed} failed`, { cause });
    });
    if (ROUNDS > USUAL_ROUNDS) console.log(`after run ${seed}:`, JSON.stringify(counts));
  }
  console.log(JSON.stringify(counts));
  // Another first seed, or fewer rounds, repeats a single run, which need not meet every fault.
  if (FIRST_SEED === 1 && ROUNDS >= USUAL_ROUNDS) {
    assert.deepEqual(events.filter((event) => !counts[event]), [], "some faults never occurred");
  }
}

Deno.test("whole runs: each round is right or aborts, nobody honest is blamed, and the run goes on", () =>
  search(wholeRun, EVENTS));

Deno.test("whole runs over sockets: honest parties all get the model, with no operator", () =>
  search(runOverSockets, SOCKET_EVENTS));
