/**
 * Models that no training gives.
 *
 * @module
 */
import { challengeOf, paddingFor } from "../../../lib/crypto/norm_proof.ts";
import { INTEGER_BITS, toFixedVector } from "../../../lib/math/fixed_point.ts";
import { dot } from "../../../lib/math/integers.ts";
import { updateRadius } from "../../../lib/protocol/bounds.ts";
import { UPDATE_ONE } from "../../../lib/weighting/gain/update.ts";
import { unpackFloats } from "../../../lib/wire/packing.ts";
import type { Insider, State } from "../misbehaviour.ts";
import { oneCheat, type Plan, type Planner, type SettledScene } from "../plan.ts";
import { packLike, shiftCiphertext, shiftIntegers } from "./edits.ts";

/** Trains, then adds `amount` to one parameter. Its prover takes the bound to be out of reach. */
function pushing(place: number, amount: number): (state: State) => Partial<State> {
  return ({ train, terms }) => ({
    train(...inputs) {
      const model = train(...inputs);
      return model.with(place, model.at(place)! + amount);
    },
    terms: { ...terms, settings: { ...terms.settings, maxUpdateNorm: 2 ** INTEGER_BITS - 1 } },
  });
}

/** Its E is enormous, but ω never falls below n, so the model still counts. */
export function hugeModel(place = 0): Planner {
  return () => oneCheat({ believes: { evaluate: pushing(place, 100_000) } });
}

/** Under `gain`, adds twice the radius to the update that it encrypts. Elsewhere, a huge model. */
export function ignoredRadius(scene: SettledScene): Plan {
  if (scene.settings.measure !== "gain") return hugeModel()(scene);
  const shift = 2n * UPDATE_ONE;
  return oneCheat({
    believes: {
      "upload model": ({ localModel }) => ({
        localModel: localModel.with(0, localModel[0] + shift),
      }),
    },
    replies: {
      "encrypted model": ({ model }, { state }) => ({
        model: shiftCiphertext(state.key.publicKey, model, 0, shift),
      }),
    },
  });
}

/** The update and its padding, doubled so that halves are whole. Its norm is twice the radius. */
function doubledWitness({ state: { key, terms }, heard, said }: Insider): bigint[] {
  const { publicKey } = key;
  const start = toFixedVector(unpackFloats(heard.enrol.topic, terms.features + 1), "the model");
  const update = publicKey.unpackChecked(said["encrypted model"].model)
    .map((c, j) => key.decrypt(publicKey.add([c, c])) - 2n * start[j]);
  const slack = (2n * updateRadius(terms.settings, terms.features)) ** 2n - dot(update, update);
  return [...update, ...paddingFor(slack > 0n ? slack : 0n)];
}

/**
 * Moves the bias by 4 and adds ½ modulo n, so that its plaintext is near n/2. Every value that
 * `paper` looks at is still small, since the bias is multiplied only by 2^27 and by ω, which is even
 * if the number of samples is. Under `hardened`, halves in the padding make the norm equation hold
 * modulo n, and the openings are whole whenever e is even. The subset sums are then all that is left.
 */
export function wrappedModel(): Plan {
  const halfOf = ({ key }: State): bigint => (key.publicKey.n + 1n) / 2n;
  return oneCheat({
    believes: { evaluate: pushing(0, 4) },
    replies: {
      "encrypted model": ({ model }, { state }) => ({
        model: shiftCiphertext(state.key.publicKey, model, 0, halfOf(state)),
      }),
      "masked model": ({ masked }, { state: { terms, omega } }) => ({
        masked: shiftIntegers(masked, terms.features + 1, (j) => j === 0 ? omega / 2n : 0n),
      }),
      // A cheat has nothing to hide, so all its masks are zero.
      "norm commit"({ alphas, cross, subsetMasks }, insider) {
        const { state, random } = insider;
        const zerosFor = (honest: Uint8Array): Uint8Array =>
          state.key.encryptPacked(state.key.publicKey.unpackChecked(honest).fill(0n), random);
        const padding = doubledWitness(insider).slice(state.terms.features + 1);
        return {
          padding: state.key.encryptPacked(padding.map((x) => x * halfOf(state)), random),
          alphas: zerosFor(alphas),
          cross: zerosFor(cross),
          subsetMasks: zerosFor(subsetMasks),
        };
      },
      "norm open"({ openings, subsetSums }, insider) {
        const doubled = doubledWitness(insider);
        const { e, subsets } = challengeOf(insider.heard["norm open"].seed, doubled.length);
        return {
          openings: packLike(openings, doubled.map((x) => e * x / 2n)),
          subsetSums: packLike(subsetSums, subsets.map((subset) => dot(subset, doubled) / 2n)),
        };
      },
    },
  });
}
