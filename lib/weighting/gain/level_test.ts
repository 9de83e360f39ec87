import assert from "node:assert/strict";
import * as fc from "fast-check";
import { generateKey } from "../../crypto/secret_key.ts";
import { paddingFor, proveNorm, verifyNorm } from "../../crypto/norm_proof.ts";
import { scoreOf, unitUpdate } from "../../learning/gain.ts";
import { ratio } from "../../math/fixed_point.ts";
import { dot } from "../../math/integers.ts";
import { seededRandom } from "../../math/random.ts";
import { talk } from "../../federation/talk.ts";
import { answerLevel, askLevel } from "./level.ts";
import { answerScore, askScores } from "./score.ts";
import { fixedUpdate, unitRadius } from "./update.ts";

const random = seededRandom("levels");
const key = generateKey(512, random);
const { publicKey } = key;
const encrypt = key.encryptor(500, random);
const EIGHTH = 2n ** 107n;

/** The server holds Enc(`score`), and the user acts as if it had decrypted `believed`. */
function reveal(score: bigint, believed = score) {
  const prover = new Proxy(key, {
    get(_, name: keyof typeof key) {
      const member = name === "decrypt" ? () => believed : key[name];
      return typeof member === "function" ? member.bind(key) : member;
    },
  });
  return talk(askLevel(publicKey, [encrypt(score)], random), answerLevel(prover, 1, random));
}

Deno.test("a level is the floor of 8 times the score, and any other plaintext gets the lowest", async () => {
  const cases: [bigint, number][] = [
    [0n, 0],
    [-1n, -1],
    [3n * EIGHTH - 1n, 2],
    [3n * EIGHTH, 3],
    [-7n * EIGHTH, -7],
    [-7n * EIGHTH - 1n, -8],
    [2n ** 135n - 1n, 7],
    [2n ** 135n, -8],
    [-(2n ** 200n), -8],
    [publicKey.n / 2n, -8],
    [key.primes[0] + EIGHTH, -8],
  ];
  for (const [score, level] of cases) assert.deepEqual(await reveal(score), { output: level });
});

Deno.test("a level that is too high by the least amount is named", async () => {
  for (const level of [-7n, 0n, 7n]) {
    assert.deepEqual(await reveal(level * EIGHTH - 1n, level * EIGHTH), {
      exit: { kind: "cheated", code: "violation", reason: "the proof of its level fails" },
    });
  }
});

Deno.test("of two scores the lower counts, whichever a user would like to forget", async () => {
  for (const scores of [[5n * EIGHTH, -2n * EIGHTH], [-2n * EIGHTH, 5n * EIGHTH]]) {
    const asking = () => askLevel(publicKey, scores.map(encrypt), random);
    assert.deepEqual(await talk(asking(), answerLevel(key, 2, random)), { output: -2 });
    const forgetful = new Proxy(key, {
      get: (_, name) => name === "decrypt" ? () => 5n * EIGHTH : key[name].bind?.(key) ?? key[name],
    });
    assert.equal((await talk(asking(), answerLevel(forgetful, 2, random))).exit.kind, "cheated");
  }
});

Deno.test("ten squares make up any distance to a level's lower end", () => {
  const exact = (slack: bigint) => dot(paddingFor(slack, 10), paddingFor(slack, 10)) === slack;
  // The least integer for which nine do not suffice.
  const examples: [bigint][] = [[(42600227803223n + 1n) ** 2n / 4n + 42600227803223n]];
  fc.assert(fc.property(fc.bigInt(0n, 2n ** 136n), exact), { seed: 1, examples });
});

Deno.test("the encrypted score is the plain one, under noise that hides its exact value", async () => {
  const unit = [0.6, -0.48, 0.1];
  const bowl = (steepest: number) => [[2, -0.5, 0], [-0.5, 1, 0.25], [0, 0.25, steepest]];
  // On a very steep bowl, the dither moves a score further than the noise does.
  for (
    const [bend, leeway] of [[0.3, 2 ** -15], [bowl(60), 2 ** -15], [
      bowl(60_000),
      2 ** -9,
    ]] as const
  ) {
    const yardstick = { radius: 1, slope: [0.8, 0, -0.6], bend };
    const update = fixedUpdate(unit, random);
    const encrypted = update.map(encrypt);
    const errors = [];
    while (errors.length < 4) {
      const outcome = await talk(
        (function* () {
          const padding = yield* verifyNorm(publicKey, encrypted, unitRadius(3), random);
          return yield* askScores(publicKey, yardstick, encrypted, padding, random);
        })(),
        (function* () {
          const padding = yield* proveNorm(key, encrypt, update, unitRadius(3), random);
          yield* answerScore(key, typeof bend !== "number", update, padding, random);
        })(),
      );
      assert.ok("output" in outcome);
      errors.push(ratio(key.decrypt(outcome.output[0]), 8n * EIGHTH) - scoreOf(unit, yardstick));
    }
    assert.ok(errors.every((error) => Math.abs(error) < leeway), `${errors}`);
    assert.ok(Math.max(...errors) - Math.min(...errors) > 2 ** -19, `${errors}`);
  }
});

Deno.test("a clipped update stays in the ball with its dither, at any length", () => {
  const vectors = fc.array(fc.double({ min: -1e5, max: 1e5, noNaN: true }), {
    minLength: 1,
    maxLength: 400,
    size: "max",
  });
  const inside = (trained: number[]) => {
    const update = fixedUpdate(unitUpdate(trained.map(() => 0), trained, 1e-9), random);
    return dot(update, update) <= unitRadius(trained.length) ** 2n;
  };
  fc.assert(fc.property(vectors, inside), {
    seed: 1,
    examples: [[[1]], [new Array(100_000).fill(1)]],
  });
});

Deno.test("one value's encodings are uniform modulo every weight", () => {
  const values = fixedUpdate(new Array(20_000).fill(0.001), random);
  for (let modulus = 2; modulus <= 16; modulus++) {
    const counts = Map.groupBy(values, (value) => value % BigInt(modulus));
    const expected = values.length / modulus;
    assert.equal(counts.size, modulus);
    for (const { length } of counts.values()) {
      assert.ok(Math.abs(length - expected) < 5 * Math.sqrt(expected));
    }
  }
});
