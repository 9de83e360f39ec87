/**
 * A user: its state, and the one order in which it will hold dialogues.
 *
 * @module
 */
import { signingKeys } from "../crypto/signature.ts";
import type { Site } from "../learning/training.ts";
import type { Measure } from "../weighting/entropy/linear.ts";
import { InputError } from "../errors.ts";
import type { Learner } from "../learning/learner.ts";
import type { Regimen } from "../learning/regimen.ts";
import { equalBytes } from "../math/bytes.ts";
import { type Random, systemRandom } from "../math/random.ts";
import { confirm, endorse } from "../secagg/confirmation.ts";
import { openKeys } from "../secagg/disputes.ts";
import { advertise } from "../secagg/keys.ts";
import { enrol, reveal } from "../secagg/ring.ts";
import { deal, receive } from "../secagg/sharing.ts";
import { signSurvivors, unmask } from "../secagg/unmasking.ts";
import type { AnyDialogue } from "../wire/dialogue.ts";
import { createParty, type Listeners, nextInRound, type Party } from "../wire/party.ts";
import { clearItself } from "./audit.ts";
import { collectorOf, COLLECTORS } from "./collectors/table.ts";
import { bindMask, commitMask } from "./init.ts";
import { revealScore } from "./pok_e.ts";
import { proveModel, uploadModel } from "./pok_m.ts";
import { register } from "./setup.ts";
import type { Keyed, Newcomer } from "./state.ts";
import { digestOfRoster, type RosterEntry } from "./terms.ts";

const INIT = [enrol, reveal, advertise, deal, receive, commitMask, endorse, confirm];
const AFTER_COMP_E = [revealScore, uploadModel, proveModel, signSurvivors, unmask];

export const PROTOCOL_DIALOGUES: readonly AnyDialogue[] = [
  register,
  ...INIT,
  bindMask,
  openKeys,
  ...Object.values(COLLECTORS).flatMap(({ dialogues }) => dialogues),
  ...AFTER_COMP_E,
  clearItself,
];

export interface UserOptions extends Listeners<object> {
  readonly name: string;
  /** Its samples, standardised by the benchmark's scaling, and its training on them. */
  readonly site: Site;
  readonly signingSecret: Uint8Array;
  /** The user's own copy, in the server's order. */
  readonly roster: readonly RosterEntry[];
  readonly minimums: Newcomer["minimums"];
  readonly brief?: Uint8Array;
  readonly measure?: Measure;
  readonly learner?: Learner;
  readonly regimen?: Regimen;
  readonly random?: Random;
}

/** Setup and the start of a round are always open. All else has its one place. */
export function userScript(
  { terms, rules }: Partial<Keyed>,
  last: string | undefined,
): AnyDialogue[] {
  if (!terms || !rules) return [register];
  const afterInit = [...collectorOf(terms.settings).dialogues, ...AFTER_COMP_E];
  const round = rules.accountable
    ? [...INIT, bindMask, ...afterInit, clearItself]
    : [...INIT, ...afterInit];
  // Keys are opened before the model is used or never, and nothing follows but a fresh round.
  return [register, ...nextInRound(round, last), ...last === bindMask.name ? [openKeys] : []];
}

export function newcomer(options: UserOptions): Newcomer {
  const { name, site, roster, minimums, brief, measure, learner, regimen } = options;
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
    site,
    minimums,
    brief,
    measure,
    learner,
    regimen,
  };
}

export function createUser(options: UserOptions): Party {
  const state: Newcomer & Partial<Keyed> = newcomer(options);
  return createParty(
    { state, begun: 0 },
    userScript,
    options.random ?? systemRandom(),
    options,
  );
}
