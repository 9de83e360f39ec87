/**
 * What attacks on the lattice carrier share: a user's key and upload, opened, changed and sealed again
 * on their way out, and a prover that does not mind a false link.
 *
 * @module
 */
import { decryptPiece, encryptPiece } from "../../../../lib/carrier/lattice/cipher.ts";
import { LINKS, sketchWeights } from "../../../../lib/carrier/lattice/link.ts";
import { packKey, slotsFor, unpackKey } from "../../../../lib/carrier/lattice/packed_key.ts";
import { piecesOf } from "../../../../lib/carrier/lattice/pieces.ts";
import { project } from "../../../../lib/carrier/lattice/projection.ts";
import { DEGREE, MODULUS, RESIDUE_BITS } from "../../../../lib/carrier/lattice/ring.ts";
import { addScaled, chunks, dot } from "../../../../lib/math/integers.ts";
import { centred } from "../../../../lib/math/modular.ts";
import type { Random } from "../../../../lib/math/random.ts";
import { parametersOf } from "../../../../lib/protocol/terms.ts";
import { packSigned, unpackSigned } from "../../../../lib/wire/packing.ts";
import type { Body, Misbehaviour, State } from "../../misbehaviour.ts";

export const Q = BigInt(MODULUS);

/** How a user's delivery differs from the honest one. */
export interface Changes {
  /** The key that it encrypts under. */
  readonly key?: (random: Random) => Float64Array;
  /** The key that it commits to, given that one. */
  readonly committed?: (key: Float64Array) => Float64Array;
  /** Each entry of the v that it encrypts. */
  readonly entry?: (honest: number, place: number) => number;
}

/** What a user delivered in the latest round. */
export interface Delivery {
  /** The k that it committed to. */
  key: Float64Array;
  /** y, by piece. */
  upload: Uint8Array[];
  /** y − A·k, which is its update whatever it meant. */
  bound: Float64Array;
}

/** A user who delivers with these changes, and from then on goes by the key that it committed to. */
export function delivering(changes: Changes = {}): [Misbehaviour, Readonly<Delivery>] {
  const delivery = {} as Delivery;
  let [honestKey, usedKey]: Float64Array[] = [];
  const committed = ({ terms }: State): { localModel: bigint[] } => ({
    localModel: packKey(delivery.key, slotsFor(terms.settings.keyBits)),
  });
  const misbehaviour: Misbehaviour = {
    believes: { link: committed, "upload model": committed },
    replies: {
      "lattice key"(body, { state, random }) {
        const { publicKey } = state.key;
        const ciphertexts = publicKey.unpackChecked(body.key);
        const honest = ciphertexts.map((c) => state.key.decrypt(c));
        honestKey = Float64Array.from(unpackKey(honest), Number);
        usedKey = changes.key?.(random) ?? honestKey;
        delivery.key = changes.committed?.(usedKey) ?? usedKey;
        [delivery.upload, delivery.bound] = [[], new Float64Array(parametersOf(state.terms))];
        const shifts = addScaled(committed(state).localModel, -1n, honest);
        return { key: publicKey.pack(ciphertexts.map((c, i) => publicKey.shift(c, shifts[i]))) };
      },
      "upload piece"(body, { state: { context } }) {
        const { key, upload, bound } = delivery;
        const piece = piecesOf(bound.length)[upload.length];
        decryptPiece(context, piece, honestKey, [[body.entries, 1]]).forEach((honest, j) => {
          bound[piece.first + j] = changes.entry?.(honest, piece.first + j) ?? honest;
        });
        const entries = encryptPiece(context, piece, usedKey, bound);
        bound.set(decryptPiece(context, piece, key, [[entries, 1]]), piece.first);
        upload.push(entries);
        return { entries };
      },
    },
  };
  return [misbehaviour, delivery];
}

/** P·values modulo q. Long entries go in two halves, whose sums are exact. */
export function sketchOf(seed: Uint8Array, values: Float64Array): bigint[] {
  const half = 2 ** 24;
  const [low, high] = [values.map((x) => x % half), values.map((x) => Math.trunc(x / half))]
    .map((part) => project(seed, part).map(BigInt));
  return addScaled(low, BigInt(half), high).map((entry) => centred(entry, Q));
}

/** ρ·sketch modulo q, for each ρ of this seed. */
export function weighed(seed: Uint8Array, sketch: readonly bigint[]): bigint[] {
  return sketchWeights(seed).map((rho) => centred(dot(Array.from(rho, BigInt), sketch), Q));
}

/** Each h·k + ρ·c, as a request's field. A user who is told these for τ opens whatever is asked. */
export function ownTargets(request: Body, key: Float64Array, sketch: readonly bigint[]): Body {
  const coefficients = Array.from(key, BigInt);
  const onKey = chunks(unpackSigned(request.onKey, LINKS * DEGREE, RESIDUE_BITS), DEGREE)
    .map((h) => dot(h, coefficients));
  const totals = addScaled(onKey, 1n, weighed(request.seed, sketch));
  return { targets: packSigned(totals.map((total) => centred(total, Q)), RESIDUE_BITS) };
}
