/**
 * SecAgg or SecAgg+ alone: the plain sum of fixed-point vectors, with no weights and no proofs. It
 * runs the same code as the full protocol, but works modulo the least power of two that holds a sum.
 *
 * @module
 */
import { packIntegers } from "../math/bytes.ts";
import { VALUE_BITS } from "../math/fixed_point.ts";
import { addScaled, carryBits } from "../math/integers.ts";
import type { Random } from "../math/random.ts";
import type { AnyDialogue, Dialogue, Nothing } from "../wire/dialogue.ts";
import { ask, bytes, exchange, hear } from "../wire/exchange.ts";
import { unpackUnsigned } from "../wire/packing.ts";
import { createParty, nextInRound, type Party } from "../wire/party.ts";
import { type Directing, type RollCall, withRestarts } from "../wire/roll_call.ts";
import { confirm, endorse } from "./confirmation.ts";
import { advertise } from "./keys.ts";
import { confirmMasks, dealMasks, type Masking, type Opening } from "./mask_generation.ts";
import { recoverSum } from "./recovery.ts";
import { enrol, reveal } from "./ring.ts";
import type { GraphSettings, Member, Rules } from "./rules.ts";
import { deal, type Masked, receive } from "./sharing.ts";
import { signSurvivors, unmask } from "./unmasking.ts";

const Upload = exchange("upload", {}, { masked: bytes });

export interface Summand extends Member {
  readonly vector: readonly bigint[];
}

const upload: Dialogue<Rules, bigint[], Summand & Masked, Nothing> = {
  name: "upload",
  *server({ length, maskBits }) {
    return unpackUnsigned((yield* ask(Upload, {})).masked, length, maskBits / 8);
  },
  *user({ rules: { maskBits }, vector, mask }) {
    const [, reply] = yield* hear(Upload);
    const masked = addScaled(vector, 1n, mask).map((value) => BigInt.asUintN(maskBits, value));
    yield* reply({ masked: packIntegers(masked, maskBits / 8) });
    return {};
  },
};

export const STANDALONE_ROUND: readonly AnyDialogue[] = [
  enrol,
  reveal,
  advertise,
  deal,
  receive,
  endorse,
  confirm,
  upload,
  signSurvivors,
  unmask,
];

export function standaloneRules(
  settings: GraphSettings,
  run: Uint8Array,
  length: number,
  users: number,
): Rules {
  const maskBits = 8 * Math.ceil((VALUE_BITS + 1 + carryBits(users)) / 8);
  return { ...settings, run, length, maskBits, accountable: false };
}

export function createSummand(state: Summand, random: Random): Party {
  return createParty({ state, begun: 0 }, (_, last) => nextInRound(STANDALONE_ROUND, last), random);
}

/** Mask generation, metered as Init. */
export function prepareSum(roll: RollCall, opening: Opening, random: Random): Directing<Masking> {
  return withRestarts(function* (): Directing<Masking> {
    yield* roll.enter("Init");
    return yield* confirmMasks(roll, yield* dealMasks(roll, opening), random);
  });
}

/** The upload and the recovery, metered as PoKM and WAgg: the steps that they correspond to. */
export function* finishSum(
  roll: RollCall,
  masking: Masking,
): Directing<{ sum: bigint[]; survivors: number[] }> {
  const { rules, tags } = masking;
  yield* roll.enter("PoKM");
  const uploads = yield* roll.withEach(upload, tags.keys(), () => rules);
  yield* roll.enter("WAgg");
  const sum = yield* recoverSum(roll, masking, uploads);
  return { sum: sum.map((x) => BigInt.asIntN(rules.maskBits, x)), survivors: [...uploads.keys()] };
}
