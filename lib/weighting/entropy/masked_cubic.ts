/**
 * Eq. 4: Enc(σ(l)) from Enc(l), for any integer cubic σ. The user decrypts z = l + r and returns
 * Enc(z²) and Enc(σ(z)), from which the server takes r back out. Nothing proves those replies.
 *
 * @module
 */
import type { PublicKey } from "../../crypto/public_key.ts";
import type { SecretKey } from "../../crypto/secret_key.ts";
import { KAPPA } from "../../crypto/security.ts";
import { sum } from "../../math/integers.ts";
import { type Random, randomVector } from "../../math/random.ts";
import { type Answering, ask, type Asking, bytes, exchange, hear } from "../../wire/exchange.ts";

const Evaluate = exchange("cubic", { masked: bytes }, { squares: bytes, values: bytes });

/** s0 to s3. */
export type Cubic = readonly [bigint, bigint, bigint, bigint];

export function evaluateCubic([s0, s1, s2, s3]: Cubic, x: bigint): bigint {
  return s0 + x * (s1 + x * (s2 + x * s3));
}

/**
 * The server's side, for inputs below 2^bits. Gives a function from places in `inputs` to the
 * ciphertext of Σ σ(l) over them, which is one multi-exponentiation however many they are.
 */
export function* askCubic(
  key: PublicKey,
  cubic: Cubic,
  inputs: readonly bigint[],
  bits: number,
  rerandomise: (ciphertext: bigint) => bigint,
  random: Random,
): Asking<(places: readonly number[]) => bigint> {
  const r = randomVector(random, inputs.length, bits + KAPPA);
  const masked = key.pack(inputs.map((l, i) => rerandomise(key.shift(l, r[i]))));
  const reply = yield* ask(Evaluate, { masked });
  const squares = key.unpack(reply.squares, inputs.length);
  const values = key.unpack(reply.values, inputs.length);

  // σ(l) = σ(z) - 3·s3·r·z² - (2·s2·r - 3·s3·r²)·l - σ(r) + s0 + 3·s3·r³
  const [s0, , s2, s3] = cubic;
  return (places) => {
    const unmasked = key.dot(
      places.flatMap((i) => [values[i], squares[i], inputs[i]]),
      places.flatMap((i) => [1n, -3n * s3 * r[i], (3n * s3 * r[i] - 2n * s2) * r[i]]),
    );
    const constants = places.map((i) => s0 + 3n * s3 * r[i] ** 3n - evaluateCubic(cubic, r[i]));
    return key.shift(unmasked, sum(constants));
  };
}

/** The user's side, which calls `encrypt` twice for each of `count` inputs. */
export function* answerCubic(
  key: SecretKey,
  encrypt: (message: bigint) => bigint,
  cubic: Cubic,
  count: number,
  bits: number,
): Answering<void> {
  const { publicKey } = key;
  const [{ masked }, reply] = yield* hear(Evaluate);
  const ciphertexts = publicKey.unpack(masked, count);
  const inputs = key.decryptAllBounded(ciphertexts, bits + KAPPA + 1, "a masked logit");
  yield* reply({
    squares: publicKey.pack(inputs.map((z) => encrypt(z * z))),
    values: publicKey.pack(inputs.map((z) => encrypt(evaluateCubic(cubic, z)))),
  });
}
