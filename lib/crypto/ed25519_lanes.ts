/**
 * Ed25519's equation s·B - h·A = R (RFC 8032, §5.1.7) on a vector back end. Each signature has a
 * lane to itself and is checked exactly: a random combination would pass some that fail alone.
 * Like Deno's own check, it multiplies by no cofactor and allows points of small order. A test holds
 * the two together.
 *
 * @module
 */
import { hash } from "node:crypto";
import { activeBackend } from "../math/backends/choice.ts";
import { concatBytes, fromBytes, packIntegers, toBytes, unpackIntegers } from "../math/bytes.ts";
import { mod, modInverse, modPow } from "../math/modular.ts";
import { KEY_BYTES } from "./raw_keys.ts";

/** A signature, with what it is checked against. */
export interface Signed {
  readonly publicKey: Uint8Array;
  readonly message: Uint8Array;
  readonly signature: Uint8Array;
}

const P = 2n ** 255n - 19n;
const BASE_ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;
const ROOT_OF_MINUS_ONE =
  19681161376707505956807079304988542015446066515923890162744021073123829784752n;
/** Fewer signatures than this are checked sooner one at a time. */
const FILLS_LANES = 4;
/** Where a job's numbers start, and its length. */
const [X, Y, S, H, JOB] = [0, 32, 64, 96, 128];

const bytesOf = (value: bigint): Uint8Array => toBytes(value, 32).reverse();

/** The x and y of -A. Undefined unless the key is the canonical form of a point A with x ≠ 0. */
function negatedPoint(publicKey: Uint8Array): Uint8Array | undefined {
  const encoded = fromBytes(publicKey.toReversed());
  const [y, parity] = [BigInt.asUintN(255, encoded), encoded >> 255n];
  // The curve's d is -121665/121666.
  const square = mod(121666n * (y * y - 1n) * modInverse(121666n - 121665n * y * y, P), P);
  const root = modPow(square, (P + 3n) / 8n, P);
  const x = [root, root * ROOT_OF_MINUS_ONE % P].find((x) => x * x % P === square);
  if (y >= P || !x) return undefined;
  return concatBytes(bytesOf(x % 2n === parity ? P - x : x), bytesOf(y));
}

/** A roster's keys come up again and again. */
const points = new Map<string, Uint8Array | undefined>();
const KEPT_KEYS = 2 ** 14;

/** Undefined if the key or the signature is out of the ordinary. */
function pointFor({ publicKey, signature }: Signed): Uint8Array | undefined {
  // An s below 2^252 is below the order, as it must be.
  if (publicKey.length !== KEY_BYTES || signature.length !== 64 || signature[63] >= 16) return;
  if (points.size > KEPT_KEYS) points.clear();
  return points.getOrInsertComputed(publicKey.toHex(), () => negatedPoint(publicKey));
}

/** Each h = SHA-512(R, A, message) modulo the order, in 32 bytes. */
function challenges(items: readonly Signed[]): Uint8Array {
  let input = new Uint8Array(0);
  const digests = items.map(({ publicKey, message, signature }) => {
    // Allocating costs as much as hashing, so messages of one length share their room.
    const length = 32 + publicKey.length + message.length;
    if (input.length !== length) input = new Uint8Array(length);
    for (let k = 0; k < 32; k++) input[k] = signature[k];
    input.set(publicKey, 32);
    input.set(message, 32 + publicKey.length);
    return hash("sha512", input, "hex");
  });
  // Reversing all the bytes makes each number big-endian, and reversing again restores the order.
  const numbers = unpackIntegers(Uint8Array.fromHex(digests.join("")).reverse(), 64);
  return packIntegers(numbers.map((h) => h % BASE_ORDER), 32).reverse();
}

/** Those of `items` that were not shown to be valid: all of them, without a vector back end. */
export function leftInDoubt(items: readonly Signed[]): readonly Signed[] {
  const { ed25519 } = activeBackend();
  if (!ed25519 || items.length < FILLS_LANES) return items;
  const [negated, h] = [items.map(pointFor), challenges(items)];
  const jobs = new Uint8Array(JOB * items.length);
  items.forEach(({ signature }, i) => {
    if (!negated[i]) return;
    jobs.set(negated[i], JOB * i + X);
    for (let k = 0; k < 32; k++) {
      jobs[JOB * i + S + k] = signature[32 + k];
      jobs[JOB * i + H + k] = h[32 * i + k];
    }
  });
  ed25519(jobs);
  return items.filter(({ signature }, i) => {
    // A point is encoded as its y, with the parity of x in the top bit.
    jobs[JOB * i + Y + 31] |= jobs[JOB * i + X] << 7;
    // In place, as `equalBytes` would need two new arrays for each signature.
    for (let k = 0; k < 32; k++) if (jobs[JOB * i + Y + k] !== signature[k]) return true;
    return !negated[i];
  });
}
