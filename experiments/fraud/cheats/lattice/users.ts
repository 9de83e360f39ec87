/**
 * Users who cheat under the lattice carrier. Each makes true all of a proof that can be made true. What
 * is left would cancel against a mask that was chosen for the challenge, so it bets on a challenge.
 * Given `foresight` of the real one it gets through, which shows that nothing else stops it.
 *
 * @module
 */
import { UNIT_BITS } from "../../../../lib/carrier/lattice/cipher.ts";
import { LINKS } from "../../../../lib/carrier/lattice/link.ts";
import { SKETCH_RADIUS } from "../../../../lib/carrier/lattice/projection.ts";
import { MODULUS, primeRings, RESIDUE_BITS } from "../../../../lib/carrier/lattice/ring.ts";
import { challengeOf } from "../../../../lib/crypto/norm_proof.ts";
import { Dropout } from "../../../../lib/errors.ts";
import { addScaled, dot, mod } from "../../../../lib/math/integers.ts";
import { unpackSigned } from "../../../../lib/wire/packing.ts";
import { type Body, combined, type Misbehaviour } from "../../misbehaviour.ts";
import { oneCheat, type Plan, type SettledScene, TARGET } from "../../plan.ts";
import { shiftCiphertexts, shiftIntegers } from "../edits.ts";
import { type Changes, delivering, ownTargets, Q, sketchOf, weighed } from "./delivery.ts";

const UNIT = 2 ** UNIT_BITS;

/** The seed of the challenge that a cheat bets on. By default, that the server uses P's again. */
export type Foresight = Uint8Array | undefined;

/** Proves the norm of its honest sketch, and then opens sums that fit the τ of what it delivered. */
function forgingLink(changes: Changes, foresight: Foresight): Misbehaviour {
  const [delivers, delivery] = delivering(changes);
  const targetsIn = ({ targets }: Body): bigint[] => unpackSigned(targets, LINKS, RESIDUE_BITS);
  let gaps: bigint[];
  return combined(delivers, {
    requests: {
      link(request, { state }) {
        const own = ownTargets(request, delivery.key, state.sketch);
        gaps = addScaled(targetsIn(request), -1n, targetsIn(own));
        return own;
      },
    },
    replies: {
      projection({ masks }, { state: { key, values }, heard: { projection: { seed } } }) {
        const error = addScaled(sketchOf(seed, delivery.bound), -1n, sketchOf(seed, values));
        const offsets = weighed(foresight ?? seed, error).map((offset) => mod(offset, Q));
        return { masks: shiftCiphertexts(key.publicKey, masks, -LINKS, offsets) };
      },
      link: ({ ofSketch }) => ({
        ofSketch: shiftIntegers(ofSketch, LINKS, (i) => mod(gaps[i], Q)),
      }),
    },
  });
}

/** Adds about 8 radii to an entry. That is a multiple of one prime, so only the other can tell. */
export function falseSketch(foresight?: Foresight): Plan {
  const excess = 2 ** 12 * primeRings()[0].prime;
  return oneCheat(forgingLink({ entry: (x, j) => j === 0 ? x + excess : x }, foresight));
}

/** Commits to a key that is off in one coefficient, again by one prime. It would ruin every entry. */
export function falseKey(foresight?: Foresight): Plan {
  const committed = (key: Float64Array): Float64Array =>
    key.with(0, key[0] + primeRings()[0].prime);
  return oneCheat(forgingLink({ committed }, foresight));
}

/**
 * Commits to its true sketch, so that the link holds. Its prover takes the sketch for zero, and each
 * opening is then put right. That leaves one false equation, on the sum of the squares.
 */
function forgingNorm(entry: Changes["entry"], foresight: Foresight): Misbehaviour {
  const [delivers, delivery] = delivering({ entry });
  let [sketch, length, isOpened]: [bigint[], number, boolean] = [[], 0, true];
  return combined(delivers, {
    believes: {
      sketch: ({ values }) => ({ values: values.map(() => 0) }),
      link: () => ({ sketch }),
    },
    replies: {
      "encrypted model"({ model }, { state, heard }) {
        [sketch, isOpened] = [sketchOf(heard.projection.seed, delivery.bound), false];
        return { model: shiftCiphertexts(state.key.publicKey, model, 0, sketch) };
      },
      "norm commit"({ alphas, cross }, { state: { key }, heard }): Body {
        // The proof of its level has the same exchanges.
        if (isOpened) return {};
        const masks = key.publicKey.unpackChecked(alphas).map((c) => key.decrypt(c));
        length = masks.length;
        const { e } = challengeOf(foresight ?? heard.projection.seed, length);
        const shifts = [e * e * dot(sketch, sketch), 2n * dot(sketch, masks)];
        return { cross: shiftCiphertexts(key.publicKey, cross, 0, shifts) };
      },
      "norm open"({ openings, subsetSums }, { heard }): Body {
        if (isOpened) return {};
        isOpened = true;
        const { e, subsets } = challengeOf(heard["norm open"].seed, length);
        return {
          openings: shiftIntegers(openings, length, (j) => e * (sketch[j] ?? 0n)),
          subsetSums: shiftIntegers(subsetSums, subsets.length, (k) => dot(sketch, subsets[k])),
        };
      },
    },
  });
}

/** So many equal entries, of so many radii together. A cheat has nothing to hide, and adds no noise. */
function spikes(count: number, radii: number): Changes["entry"] {
  return (_, j) => j < count ? Math.floor(radii * UNIT / Math.sqrt(count)) : 0;
}

/** Two entries of q/2, which cancel modulo q whenever they share a bucket. */
export function wrappingUpdate(foresight?: Foresight): Plan {
  return oneCheat(forgingNorm((x, j) => j < 2 ? (MODULUS - 1) / 2 : x, foresight));
}

/** Of the shapes tried, two equal entries have the best chance at this length. */
export function spikyUpdate(foresight?: Foresight): Plan {
  return oneCheat(forgingNorm(spikes(2, 1.5), foresight));
}

/** Goes on, with true proofs, only if its sketch will pass. */
function tryingItsLuck(entry: Changes["entry"]): Misbehaviour {
  const [delivers, delivery] = delivering({ entry });
  return combined(delivers, {
    believes: { sketch: () => ({ values: delivery.bound }) },
    requests: {
      projection({ seed }) {
        const sketch = sketchOf(seed, delivery.bound);
        if (dot(sketch, sketch) > SKETCH_RADIUS ** 2n) throw new Dropout("it went silent");
        return {};
      },
    },
  });
}

/** Every projection keeps the length of one entry exactly, so it can use all of the sketch's slack. */
export function singleSpike(): Plan {
  return oneCheat(tryingItsLuck(spikes(1, 1.25)));
}

/** Sends the spiky update round after round, and leaves each time that it sees P will not do. */
export function leavingOnSight({ users }: SettledScene): Plan {
  const { name } = users[TARGET];
  return {
    ...oneCheat(tryingItsLuck(spikes(2, 1.5))),
    rounds: 3,
    remark(departures, paused) {
      const count = departures.get(name) ?? 0;
      return `${count} departures counted, ${paused.includes(name) ? "then a" : "and no"} pause`;
    },
  };
}
