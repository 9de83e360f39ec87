import assert from "node:assert/strict";
import { seededRandom, shuffled } from "../math/random.ts";
import { afterDeparture, afterWholeRound, NO_DEPARTURES } from "./departures.ts";

/** The most departures that any choice of rounds to leave allows in so many rounds. */
function mostTries(rounds, ofSketch) {
  let best = new Map([["", [NO_DEPARTURES, 0]]]);
  for (let round = 0; round < rounds; round++) {
    const next = new Map();
    const keep = (state, tries) => {
      const key = JSON.stringify(state);
      if (!(next.get(key)?.[1] >= tries)) next.set(key, [state, tries]);
    };
    for (const [state, tries] of best.values()) {
      if (state.pause > 0) keep({ ...state, pause: state.pause - 1 }, tries);
      else {
        keep(afterWholeRound(state), tries);
        keep(afterDeparture(state, ofSketch), tries + 1);
      }
    }
    best = next;
  }
  return Math.max(...best.values().map(([, tries]) => tries));
}

Deno.test("a cheat has one try in five rounds, and a logarithm's worth at a sketch", () => {
  assert.deepEqual([5, 60, 500].map((rounds) => mostTries(rounds, false)), [3, 14, 102]);
  assert.equal(mostTries(60, true), 7);
  let [state, tries] = [NO_DEPARTURES, 0];
  for (let round = 0; round < 10_000; round += 1 + state.pause, tries++) {
    state = afterDeparture({ ...state, pause: 0, count: 0 }, true);
  }
  assert.equal(tries, 15);
});

Deno.test("a bad line costs few rounds", () => {
  const random = seededRandom("bad lines");
  const meanCost = (resets) => {
    let paused = 0;
    for (let run = 0; run < 1000; run++) {
      let state = NO_DEPARTURES;
      for (const isReset of shuffled(random, Array.from({ length: 60 }, (_, i) => i < resets))) {
        if (state.pause > 0) [state, paused] = [{ ...state, pause: state.pause - 1 }, paused + 1];
        else state = isReset ? afterDeparture(state, false) : afterWholeRound(state);
      }
    }
    return paused / 1000;
  };
  assert.deepEqual([6, 11].map((resets) => Math.round(meanCost(resets))), [1, 10]);
});
