/**
 * The proof that h·k + ρ·c ≡ τ (mod q), from Enc(K) of the packed key and Enc(c). The user commits to
 * masks before it sees ρ. It then opens each mask plus one linear form, and one proof of zero checks
 * all openings together. There are three kinds of form:
 *
 * - κ sums of random subsets of K. Their slots must be short, which shows that K is a packed key at
 *   all. Without them, a slot that held one half would pass whenever its factor was even.
 * - For each h and each slot s, Σ h[i, s]·K[i]. Slot s of that is slot s's part of h·k.
 * - For each ρ, ρ·c. The norm proof has shown c to be short, so this does not wrap around n.
 *
 * The server adds up the parts and compares with τ. An honest user's masks on those parts add up to
 * a multiple of q. A cheat's may add up to anything, but it was fixed before ρ and so cannot cancel
 * ρ times the error in a sketch.
 *
 * @module
 */
import { claimWeights, heldToIt, termsOf, verifyClaims } from "../../crypto/plaintext_proof.ts";
import type { PublicKey } from "../../crypto/public_key.ts";
import type { SecretKey } from "../../crypto/secret_key.ts";
import { KAPPA } from "../../crypto/security.ts";
import { proveZeros } from "../../crypto/zero_proof.ts";
import { demand, Refusal } from "../../errors.ts";
import { addScaled, carryBits, chunks, dot, fits, mod, range, sum } from "../../math/integers.ts";
import { expandVector, type Random, randomBits, randomVector } from "../../math/random.ts";
import {
  type Answering,
  ask,
  type Asking,
  bytes,
  bytesOf,
  exchange,
  hear,
  telling,
} from "../../wire/exchange.ts";
import { packSigned, unpackSigned } from "../../wire/packing.ts";
import { type Link, LINKS, sketchWeights } from "./link.ts";
import {
  fromSlots,
  fullBits,
  PRODUCT_MASK_BITS,
  SUBSET_MASK_BITS,
  toSlots,
  unpackKey,
} from "./packed_key.ts";
import { SKETCH_BITS, SKETCH_LENGTH } from "./projection.ts";
import { DEGREE, MODULUS, RESIDUE_BITS } from "./ring.ts";

const Q = BigInt(MODULUS);
const SKETCH_MASK_BITS = RESIDUE_BITS + SKETCH_BITS + 1 + carryBits(SKETCH_LENGTH) + KAPPA;

const Open = telling(exchange(
  "link",
  { seed: bytesOf(32), onKey: bytes, targets: bytes, subsets: bytesOf(32) },
  { ofKey: bytes, ofSketch: bytes },
));

/** A user's packed key, its sketch and its masks: plaintexts to it, and ciphertexts to the server. */
export interface Linked {
  readonly packedKey: readonly bigint[];
  readonly sketch: readonly bigint[];
  readonly linkMasks: readonly bigint[];
}

export function linkMaskCount(slots: number): number {
  return KAPPA + LINKS * slots + LINKS;
}

/** For each h, the sum of the slots that make up h·k. */
function productsIn(products: readonly bigint[], slots: number): bigint[] {
  return chunks(products, slots).map((bySlot) =>
    sum(bySlot.map((product, slot) => fromSlots(product, slots)[slot]))
  );
}

/** One mask for each form, in their order. */
export function drawLinkMasks(slots: number, random: Random): bigint[] {
  const draw = (count: number, bits: number): bigint[] =>
    range(0, count).map(() => toSlots(randomVector(random, slots, bits)));
  const ofSubsets = draw(KAPPA, SUBSET_MASK_BITS);
  const ofProducts = draw(LINKS * slots, PRODUCT_MASK_BITS);
  const ofSketch = productsIn(ofProducts, slots).map((offset) =>
    Q * randomBits(random, SKETCH_MASK_BITS - RESIDUE_BITS) + mod(-offset, Q)
  );
  return [...ofSubsets, ...ofProducts, ...ofSketch];
}

interface Forms {
  readonly ofKey: readonly (readonly bigint[])[];
  readonly ofSketch: readonly (readonly bigint[])[];
}

function formsOf({ seed, onKey }: Link, subsets: Uint8Array, slots: number): Forms {
  const words = expandVector(subsets, DEGREE / slots, KAPPA);
  const bySlot = (h: bigint[]): bigint[][] =>
    range(0, slots).map((slot) => h.filter((_, j) => j % slots === slot));
  return {
    ofKey: [
      ...range(0, KAPPA).map((bit) => words.map((word) => word >> BigInt(bit) & 1n)),
      ...chunks(onKey, DEGREE).flatMap(bySlot),
    ],
    ofSketch: sketchWeights(seed).map((rho) => Array.from(rho, BigInt)),
  };
}

/** The server's side. The sketch must have passed the norm proof. */
export function* verifyLink(
  key: PublicKey,
  { packedKey, sketch, linkMasks }: Linked,
  link: Link,
  random: Random,
): Asking<void> {
  const [slots, subsets] = [DEGREE / packedKey.length, random.bytes(32)];
  const forms = formsOf(link, subsets, slots);
  const unlinked = "its sketch is not that of its upload under its key";
  const opened = yield* heldToIt(
    unlinked,
    ask(Open, {
      seed: link.seed,
      onKey: packSigned(link.onKey, RESIDUE_BITS),
      targets: packSigned(link.targets, RESIDUE_BITS),
      subsets,
    }),
  );
  const ofKey = unpackSigned(opened.ofKey, forms.ofKey.length, fullBits(slots));
  const ofSketch = unpackSigned(opened.ofSketch, LINKS, SKETCH_MASK_BITS + 2);
  const isShort = (opening: bigint, i: number): boolean =>
    fromSlots(opening, slots)
      .every((slot) => fits(slot, (i < KAPPA ? SUBSET_MASK_BITS : PRODUCT_MASK_BITS) + 1));
  demand(ofKey.every(isShort), "its key is not made of short integers");
  const totals = addScaled(productsIn(ofKey.slice(KAPPA), slots), 1n, ofSketch);
  demand(totals.every((total, i) => (total - link.targets[i]) % Q === 0n), unlinked);

  // A random combination of the openings, in which each ciphertext appears once.
  const weights = claimWeights(linkMasks.length, random);
  const fold = (rows: Forms["ofKey"], first: number): bigint[] =>
    rows.reduce<bigint[]>(
      (total, row, i) => addScaled(total, weights[first + i], row),
      rows[0].map(() => 0n),
    );
  const terms = [
    ...termsOf(linkMasks, weights),
    ...termsOf(packedKey, fold(forms.ofKey, 0)),
    ...termsOf(sketch, fold(forms.ofSketch, ofKey.length)),
  ];
  const value = dot(weights, [...ofKey, ...ofSketch]);
  yield* verifyClaims(key, [{ terms, value }], "its link", random);
}

/** The user's side. */
export function* proveLink(
  key: SecretKey,
  { packedKey, sketch, linkMasks }: Linked,
  random: Random,
): Answering<void> {
  const [asked, open] = yield* hear(Open);
  const link = {
    seed: asked.seed,
    onKey: unpackSigned(asked.onKey, LINKS * DEGREE, RESIDUE_BITS),
    targets: unpackSigned(asked.targets, LINKS, RESIDUE_BITS),
  };
  const slots = DEGREE / packedKey.length;
  const forms = formsOf(link, asked.subsets, slots);
  const onSketch = forms.ofSketch.map((rho) => dot(rho, sketch));
  // A user cannot afford to work out h for itself, and under a false one the openings would show 192
  // bits of the server's choice. So the server states the result first, and can only test a guess.
  const coefficients = unpackKey(packedKey);
  const errors = chunks(link.onKey, DEGREE)
    .map((h, i) => (dot(h, coefficients) + onSketch[i] - link.targets[i]) % Q);
  if (errors.some((error) => error !== 0n)) {
    throw new Refusal("false-statement", "the link to prove is false");
  }

  const ofKey = forms.ofKey.map((form, i) => linkMasks[i] + dot(form, packedKey));
  yield* open({
    ofKey: packSigned(ofKey, fullBits(slots)),
    ofSketch: packSigned(addScaled(linkMasks.slice(-LINKS), 1n, onSketch), SKETCH_MASK_BITS + 2),
  });
  yield* proveZeros(key, 1, random);
}
