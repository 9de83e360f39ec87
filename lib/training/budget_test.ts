import assert from "node:assert/strict";
import { train } from "../../training.ts";
import { encodeNpy } from "../data/npy.ts";
import { meaningOf } from "./budget.ts";
import { folder } from "./testing.ts";

Deno.test("a budget's meaning is never rounded in its favour", () => {
  assert.match(meaningOf({ epsilon: 2, delta: 1e-5 }), /7\.39 times .* at most 7\.4% of/);
  assert.match(meaningOf({ epsilon: 4, delta: 1e-2 }), /54\.6 times .* at most 55\.6% of/);
  assert.match(meaningOf({ epsilon: 1000, delta: 1e-5 }), /e\^1000 times .* a weak promise/);
});

const TRAINED = {
  ...{ benchmark: "server", init: [0, 0], rounds: 2, workers: 0, epsilon: 1 },
  settings: { keyBits: 512 },
};

Deno.test("a trainer's shares add up to the budget, and one that overspends or is silent sits out", async () => {
  const shares = [];
  const spends = {
    over: (mu) => [[0.999 / mu, 1, 1]],
    sampled: (mu) => [[1 / mu, 0.01, 2]],
    silent: () => undefined,
  };
  const log = [];
  const { rounds } = await train({
    ...TRAINED,
    users: [..."abcdefg", ...Object.keys(spends)],
    log: (line) => log.push(line),
    trainer([x], name, { share }) {
      if (name === "a") shares.push(share);
      if (name === "server") assert.equal(share, undefined);
      const spend = spends[name] ?? ((mu) => [[2.001 / mu, 1, 4]]);
      return { model: [x + 1, 0], samples: 5000, spent: share?.mu ? spend(share.mu) : undefined };
    },
  });
  const [asked, ...given] = shares;
  assert.deepEqual([asked, given.length], [{ mu: 0, samples: 0 }, 2]);
  // ε = 1 at δ = 10⁻⁵ is ρ = 0.0305565, of which the count takes 2%.
  for (const { mu, samples } of given) {
    assert.ok(Math.abs(mu ** 2 / 2 - 0.49 * 0.0305565) < 1e-9);
    assert.equal(samples, rounds[1].users[0].samples);
  }
  assert.ok(rounds[1].users.slice(0, 7).some(({ samples }) => samples !== 5000));
  assert.deepEqual(rounds[1].users.slice(6).map(({ weight }) => weight > 0), [
    true,
    false,
    false,
    false,
  ]);
  assert.match(log.join("\n"), /on over failed: it spent μ = .* above its share/);
  assert.match(log.join("\n"), /on sampled failed: it spent/);
  assert.match(log.join("\n"), /on silent failed: under a budget it must report "spent"/);
});

Deno.test("a command finds its share in SWA_PRIVACY, and the server's finds none", async () => {
  using here = folder();
  Deno.writeFileSync(here.at("out.npy"), encodeNpy([1, 0]));
  // The call that only counts writes no model, which nobody must notice.
  Deno.writeTextFileSync(
    here.at("trainer.sh"),
    `cd "$(dirname "$0")"; echo "$SWA_PRIVACY" >> "$2.log"; echo "$SWA_PRIVACY" | grep -q '"mu":0,' || cp out.npy "$3"
     echo '{"samples": 500, "spent": [[100, 1, 3]]}'`,
  );
  const trainer = ["sh", here.at("trainer.sh")];
  const { rounds } = await train({ ...TRAINED, rounds: 1, users: ["a", "b", "c"], trainer });
  const [asked, given] = Deno.readTextFileSync(here.at("a.log")).trim().split("\n")
    .map((line) => JSON.parse(line));
  assert.deepEqual(asked, { mu: 0, samples: 0 });
  assert.deepEqual([given.mu.toFixed(4), given.samples], ["0.2447", rounds[0].users[0].samples]);
  assert.equal(Deno.readTextFileSync(here.at("server.log")), "\n");
});
