import assert from "node:assert/strict";
import { syntheticCredit } from "../../lib/data/synthetic.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import { defaultRound } from "../../lib/learning/default_round.ts";
import { trainLocally } from "../../lib/learning/logistic.ts";
import { referenceRound } from "../../lib/learning/reference.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import { addScaled } from "../../lib/learning/vectors.ts";
import { seededRandom } from "../../lib/math/random.ts";
import { stepOf } from "../learning/methods.ts";
import { corrupt } from "./attacks.ts";
import { RULES } from "./rules.ts";
import { Round } from "./round.ts";
import { deal, pooled, populate } from "./splits.ts";
import { trainUnder } from "./trial.ts";

const close = (actual, expected) =>
  expected.forEach((value, i) =>
    assert.ok(Math.abs(actual[i] - value) < 1e-9, `${actual} ≠ ${expected}`)
  );

const BENCHMARK = { rows: [[-1], [1]], labels: [0, 1] };
function roundOf(users, bad) {
  const members = Array.from({ length: users }, (_, i) => ({ data: BENCHMARK, samples: i + 1 }));
  return new Round({ attack: "none", bad, members, benchmark: BENCHMARK }, [0, 0], 1);
}
function moved(rule, updates, bad = 1) {
  const round = roundOf(updates.length, bad);
  return RULES[rule].start(round.cohort)(round, updates).model;
}

Deno.test("the rules that ignore the benchmark give what their definitions do", () => {
  const updates = [[0, 10], [1, 11], [3, 12], [8, 17], [100, -100]];
  close(moved("fedavg", updates), [543 / 15, -364 / 15]);
  close(moved("median", updates), [3, 11]);
  close(moved("trimmed", updates), [4, 11]);
  close(moved("trimmed", updates, 4), [3, 11]);
  // The squared distances to the two nearest add up to 15, 7, 18, 135 and far more.
  close(moved("krum", updates), [1, 11]);
  close(moved("multi-krum", updates), [3, 12.5]);
});

Deno.test("FLTrust scales updates to the server's length, and weighs them by positive cosine", () => {
  const [bias, length] = roundOf(3, 1).updateOf({ data: BENCHMARK });
  close([bias], [0]);
  // The cosines are 1, 0.8 and −1.
  const expected = [0.8 * 0.6, 1 + 0.8 * 0.8].map((entry) => length * entry / 1.8);
  close(moved("fltrust", [[0, 50], [3, 4], [0, -1]]), expected);
  close(moved("fltrust", [[0, -1], [0, 0], [1, -1]]), [0, 0]);
});

Deno.test("an inflated count weighs as the repeated rows do in the paper's own rounds", () => {
  const random = seededRandom(1);
  const holdings = deal(syntheticCredit(400, random), "even", { users: 4, samples: 10 }, random);
  const cohort = corrupt(populate(holdings, 30), "inflated", 1, random);
  const users = cohort.members.map(({ data }, i) => pooled(new Array(i ? 1 : 200).fill(data)));
  const reference = (changes) => (model) =>
    referenceRound(model, cohort.benchmark, users, { ...DEFAULT_LEARNING, ...changes });
  const rounds = {
    fedavg: reference({ alpha: 0 }),
    // The library has no FOCUS.
    focus: (model) => stepOf("focus", 1, model, { ...cohort, users }),
    printed: reference({ alpha: 30 + 10, reduction: "sum", loss: "one-sided" }),
    "cross-entropy": reference({}),
  };
  for (const [rule, round] of Object.entries(rounds)) {
    const aggregate = RULES[rule].start(cohort);
    let model = zeroModel(cohort.benchmark);
    for (const number of [1, 2]) {
      const updates = cohort.members.map(({ data }) =>
        addScaled(trainLocally(model, data, DEFAULT_LEARNING), -1, model)
      );
      const step = aggregate(new Round(cohort, model, number), updates);
      ({ model } = round(model));
      close(step.model, model);
    }
  }
});

Deno.test("gain trains here as a default round of the library does", () => {
  const random = seededRandom(1);
  const holdings = deal(syntheticCredit(400, random), "label", { users: 4, samples: 30 }, random);
  const cohort = corrupt(populate(holdings, 30), "inflated", 1, random);
  let last = { model: zeroModel(cohort.benchmark), standings: [0, 0, 0, 0] };
  trainUnder("gain", cohort, 3).forEach(({ model }, i) => {
    const { train, close: finish } = defaultRound(last.model, cohort.benchmark, {
      round: i + 1,
      users: 4,
    });
    last = finish(
      cohort.members.map(({ data, samples }, user) => ({
        trained: train(data),
        samples,
        standing: last.standings[user],
      })),
    );
    close(model, last.model);
  });
});
