import * as v from "valibot";
import { Refusal } from "../errors.ts";
import type { Dataset } from "../learning/dataset.ts";
import { MAX_WEIGHT } from "../learning/gain.ts";
import type { Trainer } from "../learning/outside.ts";
import { ratio } from "../math/fixed_point.ts";
import { uploadModel } from "../protocol/pok_m.ts";
import { DEFAULT_SETTINGS, SettingsSchema } from "../protocol/settings.ts";
import { register } from "../protocol/setup.ts";
import { createTrainee } from "../protocol/trainee.ts";
import { createUser, type UserOptions } from "../protocol/user.ts";
import { advertise } from "../secagg/keys.ts";
import { enrol, type Invitation } from "../secagg/ring.ts";
import { OMEGA_FRACTION_BITS } from "../weighting/entropy/by_entropy.ts";
import type { Verdict } from "../weighting/weighting.ts";
import { decodeFrame, encodeRefusal, type Frame } from "../wire/frame.ts";
import { unpackUsers } from "../wire/packing.ts";
import { attend, type AttendOptions, type Handler } from "./attend.ts";
import { type Agreement, type Conditions, Consent } from "./consent.ts";
import type { Welcome } from "./messages.ts";

export interface RemoteUserOptions extends Omit<AttendOptions, "prepare" | "leave"> {
  /** The user's samples, in the server's columns and scaling. */
  load(welcome: Welcome): Dataset | Promise<Dataset>;
  /** Does the training, where the user has a program of its own for it. */
  readonly trainer?: Trainer;
  /** The least that this user accepts. */
  readonly minimums: {
    readonly keyBits: number;
    readonly users: number;
    readonly threshold: number;
  };
  /** Otherwise times are rounded to milliseconds, to give the server no finer clock on BigInt. */
  readonly exactTimes?: boolean;
  readonly conditions?: Conditions;
  /** Told once, before anything is uploaded. */
  onTerms?(agreement: Agreement): void;
  /** Told of each round that this user enters. */
  onRound?(round: { readonly measure: string; readonly users: number }): void;
  /** The way in for tests that delay or spoil an honest user's replies. */
  wrap?(handle: Handler): Handler;
}

/** The dialogues in which the server states its terms. Who refuses those has no reason to stay. */
const TERMS = [register.name, enrol.name];

const Offer = v.looseObject({ settings: SettingsSchema });

function frameOf(request: Uint8Array): Frame | undefined {
  try {
    return decodeFrame(request);
  } catch {
    return undefined; // The user will refuse it as malformed.
  }
}

function describeWeight({ level, entropy, omega }: Verdict): string {
  if (level !== undefined) {
    return `level ${level}, weight ${omega} on a scale of 1 to ${MAX_WEIGHT}`;
  }
  const weight = ratio(omega!, 1n << BigInt(OMEGA_FRACTION_BITS)).toPrecision(4);
  return `entropy ${entropy!.toFixed(4)}, weight ${weight} before dividing by the sum of all`;
}

/** Runs the protocol's user against a server, until the run ends. */
export async function runRemoteUser(options: RemoteUserOptions): ReturnType<typeof attend> {
  const { identity: { name, signingSecret }, roster, log, wrap = (handle) => handle } = options;
  // Otherwise the server could thin out the graph by claiming that nobody is corrupt.
  const { corruptFraction, dropoutFraction } = DEFAULT_SETTINGS;
  const minimums = { ...options.minimums, corruptFraction, dropoutFraction };
  const consent = new Consent(options.conditions ?? {}, roster.users.length);
  const leave = new AbortController();
  let agreement: Agreement | undefined;
  let invitation: Invitation | undefined;
  const round = (): string =>
    `round ${invitation!.round}${consent.rounds === undefined ? "" : ` of ${consent.rounds}`}`;

  /** Comes before the user's own checks, and so before anything is encrypted or sent. */
  function vet({ dialogue, body }: Frame): void {
    // What fails this schema fails that of Setup too.
    const offer = dialogue === register.name ? v.safeParse(Offer, body) : undefined;
    if (offer?.success) {
      consent.toOffer(offer.output);
      if (agreement) return;
      const { rounds, maxAttempts } = consent;
      options.onTerms?.(agreement = { settings: offer.output.settings, rounds, maxAttempts });
    } else if (dialogue === advertise.name && invitation && consent.toAttempt(invitation)) {
      log(
        `warning: ${round()} is being repeated, and every attempt tells the server more ` +
          `(${consent.attempts} of at most ${consent.maxAttempts} are used)`,
      );
    }
  }

  function onFinished(dialogue: string, state: Verdict & { invitation?: Invitation }): void {
    if (dialogue === register.name) log("Setup is done");
    if (dialogue === uploadModel.name) log(`${round()}: this user has ${describeWeight(state)}`);
    if (dialogue !== enrol.name) return;
    invitation = state.invitation!;
    const users = unpackUsers(invitation.selected).length;
    log(`${round()} has begun, with ${users} users`);
    options.onRound?.({ measure: agreement!.settings.measure, users });
  }

  async function prepare(welcome: Welcome): Promise<Handler> {
    consent.toWelcome(welcome);
    let frame: Frame | undefined;
    const user: UserOptions = {
      name,
      signingSecret,
      data: await options.load(welcome),
      roster: roster.users,
      minimums,
      onFinished,
      onRefusal(reason) {
        if (TERMS.includes(frame?.dialogue ?? "")) leave.abort(new Refusal(reason));
        else log(`refused to go on with this round: ${reason}`);
      },
    };
    const handle = options.trainer ? createTrainee(user, options.trainer) : createUser(user).handle;
    return wrap(async (request) => {
      try {
        frame = frameOf(request);
        if (frame) vet(frame);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        leave.abort(error);
        return { reply: encodeRefusal(error.message), ms: 0 };
      }
      const start = performance.now();
      const answer = handle(request);
      // Users that share a thread take their turns at any `await`, which would count as this one's.
      const reply = answer instanceof Promise ? await answer : answer;
      const ms = performance.now() - start;
      return { reply, ms: options.exactTimes ? ms : Math.round(ms) };
    });
  }

  try {
    return await attend({ ...options, prepare, leave: leave.signal });
  } catch (error) {
    throw error instanceof Refusal
      ? new Error(`refused the server's terms: ${error.message}`)
      : error;
  }
}
