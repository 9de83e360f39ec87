import { InputError } from "../../mod.ts";
import { mostCorrupt } from "../../lib/secagg/thresholds.ts";
import { bothAtOnce, bothInTurn, twoLists } from "./cheats/both_secrets.ts";
import { echoedData, packedData, packedModel } from "./cheats/decryption_oracle.ts";
import { splitSum } from "./cheats/exact_sum.ts";
import {
  falseEntropy,
  falseLevel,
  falseMaskedModel,
  inflatedCount,
} from "./cheats/false_values.ts";
import {
  coarseGrid,
  nearlyEqualWeights,
  onOneGrid,
  twoRadii,
  twoScalings,
} from "./cheats/forged_weights.ts";
import { forgedPolynomial, forgedProduct } from "./cheats/forgeries.ts";
import { badCiphertext, shortKey, smallFactor, squareFactor } from "./cheats/keys.ts";
import {
  agreedFalseTagAndDropout,
  falseEdgeTag,
  falseSelfTag,
  shiftedMask,
} from "./cheats/masks.ts";
import { hugeModel, ignoredRadius, wrappedModel } from "./cheats/models.ts";
import { falseRevealedShare, garbageParcel, inconsistentDealing } from "./cheats/shares.ts";
import { twinModuli } from "./cheats/twin_moduli.ts";
import type { Planner, Scene } from "./plan.ts";
import { type Observation, observe } from "./stage.ts";

/** One entry of the catalogue of misbehaviour. */
export interface Attack {
  /** The misbehaviour's number, then a letter where it has variants. */
  readonly id: string;
  /** What is done, in a few words. */
  readonly title: string;
  /** How many users cheat; 0 if the server does. */
  readonly cheats: number;
  /** Says who does what, given the parties. */
  readonly plan: Planner;
}

const CATALOGUE: readonly (readonly [string, number, string, Planner])[] = [
  ["1", 1, "false entropy at PoKE", falseEntropy],
  ["2", 1, "false masked model at PoKM", falseMaskedModel],
  ["3a", 0, "server shows two survivor lists", twoLists],
  ["3b", 0, "server asks for both secrets at once", bothAtOnce],
  ["3c", 0, "server asks for both secrets in turn", bothInTurn],
  ["4a", 1, "false share revealed", falseRevealedShare],
  ["4b", 1, "inconsistent shares dealt", inconsistentDealing],
  ["4c", 1, "unreadable share dealt", garbageParcel],
  ["5a", 1, "short Paillier key", shortKey],
  ["5b", 1, "key with a small factor", smallFactor],
  ["5c", 1, "key with a square factor", squareFactor],
  ["5d", 1, "ciphertext that is not a unit", () => badCiphertext("encrypted model", "model")],
  ["6a", 1, "forged polynomial reply", forgedPolynomial],
  ["6b", 1, "forged product", forgedProduct],
  ["7a", 1, "shifted mask", shiftedMask],
  ["7b", 1, "shifted mask passed off as a pairwise mask", falseEdgeTag],
  ["7c", 1, "shifted mask passed off as the self mask", falseSelfTag],
  ["7d", 2, "shifted mask with an accomplice who drops out", agreedFalseTagAndDropout],
  ["7e", 2, "shifted mask between two nearly equal moduli", twinModuli],
  ["8a", 1, "huge model", hugeModel()],
  ["8b", 1, "model that wraps around the modulus", wrappedModel],
  ["9a", 0, "server sends the user's data in place of E", echoedData],
  ["9b", 0, "server packs the user's data into a plausible E", packedData],
  ["9c", 0, "server packs the user's model into a plausible E", packedModel],
  ["10a", 0, "server splits the exact sum of three models", splitSum],
  ["10b", 0, "server forges nearly equal weights", nearlyEqualWeights],
  ["10c", 0, "server forges weights for users who train in float16", (scene) => coarseGrid(scene)],
  ["11", 1, "false level", falseLevel],
  ["12a", 0, "server tells users different radii", twoRadii],
  ["12b", 1, "update beyond the radius", ignoredRadius],
  ["12c", 0, "server tells users different scalings", twoScalings(true)],
  ["12d", 0, "server does so in the unsigned form, and users are not strict", twoScalings(false)],
  ["13", 1, "inflated count of samples", inflatedCount],
];

/** Every attack that the fraud experiment tries, in the order of its table. */
export const ATTACKS: readonly Attack[] = CATALOGUE.map(([id, cheats, title, plan]) => ({
  id,
  title,
  cheats,
  plan,
}));

/** Whether an attack aims at the weights. Those are run against `gain` as well. */
export function aimsAtWeights({ id }: Attack): boolean {
  return id === "9c" || parseInt(id) >= 10;
}

/** The fewest users among whom the protocol claims to withstand the attack: 4, or 7 for two cheats. */
export function usersFor({ cheats }: Attack): number {
  let users = 4;
  while (mostCorrupt(users) < cheats) users++;
  return users;
}

/**
 * Runs Setup and one round under the attack with this id. The scene's second user is the cheat or
 * the server's victim, and its third is the accomplice.
 */
export async function runAttack(id: string, scene: Scene): Promise<Observation> {
  const attack = ATTACKS.find((attack) => attack.id === id);
  if (!attack) {
    const ids = ATTACKS.map(({ id }) => id).join(", ");
    throw new InputError(`there is no attack ${JSON.stringify(id)}: use one of ${ids}`);
  }
  if (scene.users.length < usersFor(attack)) {
    throw new InputError(`attack ${id} needs ${usersFor(attack)} users, not ${scene.users.length}`);
  }
  return await observe(attack.plan, id === "10c" ? onOneGrid(scene) : scene);
}
