/**
 * A user: its state, and the one order in which it will hold dialogues.
 *
 * @module
 */
import { signingKeys } from "../crypto/signature.ts";
import type { Measure } from "../weighting/entropy/linear.ts";
import { InputError } from "../errors.ts";
import type { Dataset } from "../learning/dataset.ts";
import type { Learner } from "../learning/learner.ts";
import { equalBytes } from "../math/bytes.ts";
import { type Random, systemRandom } from "../math/random.ts";
import { confirm, endorse } from "../secagg/confirmation.ts";
import { openKeys } from "../secagg/disputes.ts";
import { advertise } from "../secagg/keys.ts";
import { enrol, reveal } from "../secagg/ring.ts";
import { deal, receive } from "../secagg/sharing.ts";
import { signSurvivors, unmask } from "../secagg/unmasking.ts";
import type { AnyDialogue } from "../wire/dialogue.ts";
import { createParty, nextInRound, type Party } from "../wire/party.ts";
import { proveOwnLoss } from "./audit.ts";
import { evaluate } from "./comp_e.ts";
import { bindMask, commitMask } from "./init.ts";
import { learnerOf } from "./learners.ts";
import { revealEntropy } from "./pok_e.ts";
import { proveModel, uploadModel } from "./pok_m.ts";
import { register } from "./setup.ts";
import type { Keyed, Newcomer } from "./state.ts";
import { digestOfRoster, type RosterEntry } from "./terms.ts";

const INIT = [enrol, reveal, advertise, deal, receive, commitMask, endorse, confirm];
const AFTER_INIT = [evaluate, revealEntropy, uploadModel, proveModel, signSurvivors, unmask];

export const PROTOCOL_DIALOGUES: readonly AnyDialogue[] = [
  register,
  ...INIT,
  bindMask,
  openKeys,
  ...AFTER_INIT,
  proveOwnLoss,
];

export interface UserOptions {
  readonly name: string;
  /** Standardised by the benchmark's scaling. */
  readonly data: Dataset;
  readonly signingSecret: Uint8Array;
  /** The user's own copy, in the server's order. */
  readonly roster: readonly RosterEntry[];
  readonly minimums: Newcomer["minimums"];
  readonly measure?: Measure;
  readonly learner?: Learner;
  /** Local training, by default that of the run's learner. */
  readonly train?: Newcomer["train"];
  readonly recount?: Newcomer["recount"];
  readonly random?: Random;
  readonly onRefusal?: (reason: string) => void;
  /** Told of each dialogue that ends, with all that the user then knows. */
  readonly onFinished?: (dialogue: string, state: object) => void;
}

/** Setup and the start of a round are always open. All else has its one place. */
export function userScript({ rules }: Partial<Keyed>, last: string | undefined): AnyDialogue[] {
  if (!rules) return [register];
  const round = rules.accountable
    ? [...INIT, bindMask, ...AFTER_INIT, proveOwnLoss]
    : [...INIT, ...AFTER_INIT];
  // Keys are opened before the model is used or never, and nothing follows but a fresh round.
  return [register, ...nextInRound(round, last), ...last === bindMask.name ? [openKeys] : []];
}

export function newcomer(options: UserOptions): Newcomer {
  const { name, data, roster, minimums, measure, learner } = options;
  const index = roster.findIndex((entry) => entry.name === name);
  const identity = signingKeys(options.signingSecret);
  if (index < 0 || !equalBytes(identity.public, roster[index].signingKey)) {
    throw new InputError(`the roster does not list ${JSON.stringify(name)} with this key`);
  }
  const keys = roster.map((entry) => entry.signingKey);
  return {
    index,
    identity,
    signingKeys: keys,
    rosterDigest: digestOfRoster(roster),
    data,
    minimums,
    measure,
    learner,
    recount: options.recount,
    train: options.train ??
      ((start, data, settings) => learnerOf(settings).train(start, data, settings)),
  };
}

export function createUser(options: UserOptions): Party {
  const state: Newcomer & Partial<Keyed> = newcomer(options);
  return createParty(
    { state, begun: 0 },
    userScript,
    options.random ?? systemRandom(),
    options.onRefusal,
    options.onFinished,
  );
}
