import { bitLength } from "../../../lib/math/bytes.ts";
import type { Misbehaviour } from "../misbehaviour.ts";
import { type Plan, type SettledScene, TARGET } from "../plan.ts";
import { keyWithFactor, middleOf, primeAbove, withKey } from "./keys.ts";
import { ACCOMPLICE, blaming, shiftFor, shifting } from "./masks.ts";

/**
 * Two colluders register moduli n and n + Δ, and tag their common mask as if it were n larger. Each
 * proves its tag modulo its own modulus, where that is no shift for one and a shift of Δ for the
 * other. Nothing cancels Δ. The only defence is that a tag is too short to hold a multiple of n.
 */
export function twinModuli(scene: SettledScene): Plan {
  // Primes of this size lie a few hundred apart, and Δ is such a gap times the smaller factor.
  const factor = primeAbove(middleOf(bitLength(shiftFor(scene)) - 8));
  const first = keyWithFactor(factor, middleOf(scene.settings.keyBits));
  const second = keyWithFactor(primeAbove(factor), first.publicKey.n);
  const { n } = first.publicKey;
  const both = (a: Misbehaviour, b: Misbehaviour): Misbehaviour => ({
    ...a,
    replies: { ...a.replies, ...b.replies },
  });
  return {
    cheats: {
      [TARGET]: both(withKey(first), blaming(ACCOMPLICE, n)),
      [ACCOMPLICE]: {
        ...both(withKey(second), blaming(TARGET, -n)),
        ...shifting(second.publicKey.n - n),
      },
    },
  };
}
