import { InputError } from "../../mod.ts";
import { MIN_USERS } from "../../lib/secagg/rules.ts";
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
import { falseLink, twoProjections } from "./cheats/lattice/links.ts";
import { heavyKey, onNetwork, ternaryKey, twoModels } from "./cheats/lattice/sums.ts";
import {
  falseKey,
  falseSketch,
  leavingOnSight,
  singleSpike,
  spikyUpdate,
  wrappingUpdate,
} from "./cheats/lattice/users.ts";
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
  ["14a", 1, "false sketch", () => falseSketch()],
  ["14b", 1, "false lattice key", () => falseKey()],
  ["15a", 1, "two entries of q/2", () => wrappingUpdate()],
  ["15b", 1, "two entries of 1.5 radii together", () => spikyUpdate()],
  ["15c", 1, "the same, leaving on seeing the projection", leavingOnSight],
  ["15d", 1, "one entry of 1.25 radii", singleSpike],
  ["16a", 0, "server asks for a false link", (scene) => falseLink(scene)],
  ["16b", 0, "server gives one user another projection", (scene) => twoProjections(scene)],
  ["17a", 0, "server sends users different models", (scene) => twoModels(scene, "unannounced")],
  ["17b", 0, "server also announces different digests", (scene) => twoModels(scene, "announced")],
  ["18a", 0, "server weighs three users 16, 1 and 1", (scene) => heavyKey(scene)],
  ["18b", 0, "control: the same, were keys ternary", (scene) => heavyKey(scene, ternaryKey)],
];

/** Every attack that the fraud experiment tries, in the order of its table. */
export const ATTACKS: readonly Attack[] = CATALOGUE.map(([id, cheats, title, plan]) => ({
  id,
  title,
  cheats,
  plan,
}));

/** Whether an attack aims at the lattice carrier. Those are run against nothing else. */
export function aimsAtLattice({ id }: Attack): boolean {
  return parseInt(id) >= 14;
}

/** Whether an attack aims at the weights. Those are run against `gain` as well. */
export function aimsAtWeights(attack: Attack): boolean {
  return attack.id === "9c" || (parseInt(attack.id) >= 10 && !aimsAtLattice(attack));
}

/** `scene` as the attack needs it. */
export function sceneFor(attack: Attack, scene: Scene): Scene {
  if (attack.id === "10c") return onOneGrid(scene);
  if (!aimsAtLattice(attack)) return scene;
  const { settings: given = {}, users } = scene;
  const kept = given.measure === "gain" ? given : { keyBits: given.keyBits };
  const onLattice: Scene = {
    ...scene,
    settings: { ...kept, carrier: "lattice" },
    // A server learns most from the fewest users.
    users: attack.cheats === 0 ? users.slice(0, MIN_USERS) : users,
  };
  return parseInt(attack.id) === 17 ? onNetwork(onLattice) : onLattice;
}

/** The fewest users among whom the protocol claims to withstand the attack: 4, or 7 for two cheats. */
export function usersFor({ cheats }: Attack): number {
  let users = 4;
  while (mostCorrupt(users) < cheats) users++;
  return users;
}

/**
 * Runs Setup and one round under the attack with this id. The scene's second user is the cheat or
 * the server's victim, and its third is the accomplice. Attacks from 14 on bring the lattice carrier
 * and `gain` with them, and 15c takes three rounds.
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
  return await observe(attack.plan, sceneFor(attack, scene));
}
