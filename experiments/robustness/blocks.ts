// Blocks share nothing but their rows, and none is timed, so they can run side by side.
import { seededRandom } from "../../data.ts";
import type { Dataset } from "../../mod.ts";
import { Calls } from "../../lib/federation/calls.ts";
import { type Flat, flatten, unflatten } from "../../lib/federation/shipping.ts";
import { onThread, Thread } from "../../lib/federation/thread.ts";
import type { Context, Profile } from "../harness/measurement.ts";
import { type Block, meets } from "./design.ts";
import { type Holdings, populate } from "./splits.ts";
import { compete, type Outcome } from "./trial.ts";

const THREAD_NAME = "robustness";

/** What all the blocks of a cell have in common, as plain data. */
export interface Draw<Data = Dataset> {
  readonly holdings: Holdings<Data>;
  readonly profile: Profile;
  readonly rounds: number;
  readonly seed: number;
  /** The fork of the seed that this draw's randomness comes from. */
  readonly label: string;
}

export interface Played {
  readonly benchmarkFound: number;
  readonly outcomes: readonly Outcome[];
}

function convert<From, To>(draw: Draw<From>, by: (data: From) => To): Draw<To> {
  const { users, trusted, test } = draw.holdings;
  return { ...draw, holdings: { users: users.map(by), trusted: by(trusted), test: by(test) } };
}

function play({ holdings, rounds, seed, label, profile }: Draw, block: Block): Played {
  const { bad, benchmarkSamples, bias, rules, attacks } = block;
  const population = populate(holdings, benchmarkSamples, bias);
  const random = seededRandom(seed).fork(label).fork("attack");
  return {
    benchmarkFound: population.benchmark.rows.length,
    outcomes: compete(population, {
      rules,
      attacks,
      bad,
      rounds,
      meets: (rule, attack) => meets(rule, attack, profile),
    }, random),
  };
}

/** Every attack on each block's rules, in the order of `blocks`. */
export async function playBlocks(
  draw: Draw,
  blocks: readonly Block[],
  { workers, progress }: Pick<Context, "workers" | "progress">,
): Promise<Played[]> {
  const [waiting, played] = [blocks.entries(), new Array<Played>(blocks.length)];
  let done = 0;
  async function takeBlocks(playOne: (block: Block) => Played | Promise<Played>): Promise<void> {
    for (const [i, block] of waiting) {
      played[i] = await playOne(block);
      progress(++done / blocks.length);
    }
  }
  if (workers === 0) {
    await takeBlocks((block) => play(draw, block));
    return played;
  }
  const flat = convert(draw, flatten);
  const threads = blocks.slice(0, workers).map(() => new Thread(import.meta.url, THREAD_NAME));
  try {
    await Promise.all(
      threads.map((thread) => takeBlocks((block) => thread.call("play", flat, block))),
    );
  } finally {
    for (const thread of threads) thread.close();
  }
  return played;
}

function playFlat(draw: Draw<Flat>, block: Block): Played {
  return play(convert(draw, unflatten), block);
}

onThread(THREAD_NAME, (port) => new Calls(port, { play: playFlat }));
