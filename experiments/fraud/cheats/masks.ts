/**
 * A mask other than the agreed one. The cheat encrypts and uses R + Δ, so PoKM holds, and Δ is left
 * in the sum. Under `hardened` it may also publish a false tag, so that its own proof holds too.
 *
 * @module
 */
import { ONE } from "../../../lib/math/fixed_point.ts";
import { OMEGA_FRACTION_BITS } from "../../../lib/weighting/entropy/by_entropy.ts";
import { signOf, tagWeights } from "../../../lib/secagg/masks.ts";
import type { Misbehaviour, State } from "../misbehaviour.ts";
import { oneCheat, type Plan, type SettledScene, TARGET } from "../plan.ts";
import { shiftIntegers } from "./edits.ts";

export const ACCOMPLICE = TARGET + 1;

/** A Δ that moves the bias by about 1, if each exp(α/E) is near 64. */
export function shiftFor({ users }: SettledScene): bigint {
  const samples = users.reduce((total, { data }) => total + data.rows.length, 0);
  return 64n * BigInt(samples) * ONE << BigInt(OMEGA_FRACTION_BITS);
}

/** Adds `shift` to the bias's mask. */
export function shifting(shift: bigint): Misbehaviour {
  const shifted = ({ mask }: State): Partial<State> => ({ mask: mask.with(0, mask[0] + shift) });
  return { believes: { "commit mask": shifted, "upload model": shifted } };
}

/** Publishes the tag that the mask shared with `peer` would have if `shift` had come from it. */
export function blaming(peer: number, shift: bigint): Misbehaviour {
  return {
    replies: {
      confirm({ tags }, { state: { index, peers, rules, graph }, heard }) {
        if (!rules.accountable) return { tags };
        const [rho] = tagWeights(heard.endorse.challenge, rules, graph.size);
        const error = signOf(index, peer) * rho * shift;
        return { tags: shiftIntegers(tags, peers.length, (i) => peers[i] === peer ? error : 0n) };
      },
    },
  };
}

function covered(peer: number, shift: bigint): Misbehaviour {
  return { ...shifting(shift), ...blaming(peer, shift) };
}

export function shiftedMask(scene: SettledScene): Plan {
  return oneCheat(shifting(shiftFor(scene)));
}

/** Hides the shift in the mask shared with an honest neighbour. */
export function falseEdgeTag(scene: SettledScene): Plan {
  return oneCheat(covered(0, shiftFor(scene)));
}

/** Hides the shift in its self mask, of which nobody else gives a tag. */
export function falseSelfTag(scene: SettledScene): Plan {
  return oneCheat(covered(TARGET, shiftFor(scene)));
}

/** Two neighbours agree on a false tag. Their shifts cancel as long as both stay. */
export function agreedFalseTag(scene: SettledScene): Plan {
  const shift = shiftFor(scene);
  return {
    cheats: { [TARGET]: covered(ACCOMPLICE, shift), [ACCOMPLICE]: covered(TARGET, -shift) },
  };
}

/** The same, but one of the two leaves before it uploads. */
export function agreedFalseTagAndDropout(scene: SettledScene): Plan {
  return { ...agreedFalseTag(scene), dropouts: { [ACCOMPLICE]: "PoKM" } };
}
