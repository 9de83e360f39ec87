import * as v from "valibot";
import { Refusal, RunError } from "../errors.ts";
import { type Passage, passageIn } from "../federation/transfer.ts";
import { type LocalData, Site, type Training } from "../learning/training.ts";
import { PrivateSite } from "../privacy/site.ts";
import type { Trained } from "../protocol/collectors/collector.ts";
import { collectorOf } from "../protocol/collectors/table.ts";
import { weightingOf } from "../protocol/measures.ts";
import type { Judged } from "../protocol/pok_e.ts";
import { uploadModel } from "../protocol/pok_m.ts";
import { DEFAULT_SETTINGS, SettingsSchema } from "../protocol/settings.ts";
import { register } from "../protocol/setup.ts";
import type { Keyed } from "../protocol/state.ts";
import { createUser } from "../protocol/user.ts";
import { advertise } from "../secagg/keys.ts";
import { enrol, type Enrolled, type Invitation } from "../secagg/ring.ts";
import { count } from "../wire/exchange.ts";
import { encodeRefusal, type Frame, peekFrame } from "../wire/frame.ts";
import { unpackUsers } from "../wire/packing.ts";
import { attend, type AttendOptions, type Handler } from "./attend.ts";
import { type Agreement, type Conditions, Consent } from "./consent.ts";
import { briefOf, type Bulletin, type Welcome } from "./messages.ts";

export interface RemoteUserOptions
  extends Omit<AttendOptions, "prepare" | "leave" | "insists" | "onFinalPiece" | "onBulletin"> {
  /** The user's samples in the server's columns and scaling, its own training, or its site. Called once. */
  load(welcome: Welcome): LocalData | Site | Promise<LocalData | Site>;
  /** Told of each connection's welcome. Its columns and scaling are those of the first. */
  onWelcome?(welcome: Welcome): void;
  /** The least that this user accepts. */
  readonly minimums: {
    readonly keyBits: number;
    readonly users: number;
    readonly threshold: number;
    readonly signedBrief?: boolean;
  };
  /**
   * How the user states its computing time. By default it is rounded to milliseconds, to give the
   * server no finer clock on BigInt. Even that shows the number of rows, so with a budget it is 0.
   */
  readonly times?: keyof typeof STATED_TIME;
  readonly conditions?: Conditions;
  /** Told once, before anything is uploaded. */
  onTerms?(agreement: Agreement): void;
  /** Told of each round that this user enters. */
  onRound?(
    round: { readonly measure: string; readonly users: number; readonly briefSigned: boolean },
    number: number,
  ): void;
  /** Told of the model from which this user has trained in a round. */
  onModel?(model: readonly number[]): void;
  /** Told when the server says that a round repeats a sum that it had begun to unmask. */
  onRepeat?(round: number): void;
  /** Awaited before this user's model enters a sum. A `Refusal` keeps it back, and ends the run. */
  beforeUpload?(upload: Upload): Promise<void> | undefined;
  /** Told of each piece of a large model or update. The final model has no `round`. */
  onPassage?(passage: Passage & { readonly round?: number }): void;
  /** Told this user's weight in a round, in words. */
  onWeight?(weight: string): void;
  /** The way in for a trainer's time, and for tests that delay or spoil an honest user's replies. */
  wrap?(handle: Handler): Handler;
}

/** What a user is about to put into a sum. */
export interface Upload {
  readonly round: number;
  readonly start: readonly number[];
  readonly training: Training;
}

/** The dialogues in which the server states its terms. Who refuses those has no reason to stay. */
const TERMS = [register.name, enrol.name];

const Offer = v.looseObject({ settings: SettingsSchema, features: count, benchmarkSamples: count });

const STATED_TIME = {
  exact: (ms: number): number => ms,
  rounded: Math.round,
  none: (): number => 0,
};

function asSite(loaded: LocalData | Site): Site {
  return loaded instanceof Site ? loaded : new Site(loaded);
}

/**
 * A private site shows Setup no rows to compare. With a model much narrower than they are, the work
 * on one row would outweigh that on the noise, and a coarse clock would show it.
 */
function demandWidth({ settings, features }: v.InferOutput<typeof Offer>, columns: number): void {
  if (features === columns || Object(settings.learner).name === "outside") return;
  throw new Refusal("terms", `the model takes ${features} features, and the rows have ${columns}`);
}

/** What a user knows, as far as its log speaks of it. */
type Known = Keyed & Enrolled & Trained & Judged & { readonly omega: bigint };

/** Runs the protocol's user against a server, until the run ends. */
export async function runRemoteUser(options: RemoteUserOptions): ReturnType<typeof attend> {
  const { identity: { name, signingSecret }, roster, log, wrap = (handle) => handle } = options;
  // Otherwise the server could thin out the graph by claiming that nobody is corrupt.
  const { corruptFraction, dropoutFraction } = DEFAULT_SETTINGS;
  const minimums = { ...options.minimums, corruptFraction, dropoutFraction };
  const consent = new Consent(options.conditions ?? {}, roster.users.length);
  const leave = new AbortController();
  let agreement: Agreement | undefined;
  let site: Site | undefined;
  let invitation: Invitation | undefined;
  let start: readonly number[] | undefined;
  const round = (): string =>
    `round ${invitation!.round}${consent.rounds === undefined ? "" : ` of ${consent.rounds}`}`;

  /** Comes before the user's own checks, and so before anything is encrypted or sent. */
  function vet({ dialogue, body }: Frame, { regimen, features }: Welcome): void {
    // What fails this schema fails that of Setup too.
    const offer = dialogue === register.name ? v.safeParse(Offer, body) : undefined;
    if (offer?.success) {
      consent.toOffer(offer.output);
      if (site instanceof PrivateSite) demandWidth(offer.output, features.length);
      if (agreement) return;
      const { rounds, maxAttempts } = consent;
      const { settings, benchmarkSamples } = offer.output;
      agreement = { settings, rounds, maxAttempts, benchmarkSamples, regimen };
      options.onTerms?.(agreement);
    } else if (dialogue === advertise.name && invitation && consent.toAttempt(invitation)) {
      log(
        `warning: ${round()} is being repeated, and every attempt tells the server more ` +
          `(${consent.attempts} of at most ${consent.maxAttempts} are used)`,
      );
    }
  }

  function onFinished(dialogue: string, state: object): void {
    const known = state as Known;
    if (dialogue === register.name) log("Setup is done");
    if (dialogue === uploadModel.name) {
      const weight = weightingOf(known.terms.settings).describe(known.verdict, known.omega);
      log(`${round()}: this user has ${weight}`);
      options.onWeight?.(weight);
    }
    if (dialogue === collectorOf(known.terms.settings).dialogues[0].name) {
      start = known.topic.model;
      options.onModel?.(known.topic.model);
    }
    if (dialogue !== enrol.name) return;
    invitation = known.invitation;
    const users = unpackUsers(invitation.selected).length;
    log(`${round()} has begun, with ${users} users`);
    options.onRound?.({
      measure: agreement!.settings.measure,
      users,
      briefSigned: invitation.brief !== undefined,
    }, invitation.round);
  }

  function onBulletin(bulletin: Bulletin): void {
    if (bulletin.kind === "repeat") return options.onRepeat?.(bulletin.round);
    const { length, needed } = bulletin;
    const cost = needed
      ? `the next round, which needs it, waits ${length} s`
      : `it sits out ${
        length === 1 ? "this round" : `${length} rounds`
      }, and then comes back by itself`;
    log(`warning: this user has left several proofs unfinished, as on a bad line, so ${cost}`);
  }

  async function vetUpload(): Promise<void> {
    const training = start && site!.trainedFrom(start);
    if (training) {
      await options.beforeUpload?.({ round: invitation!.round, start: start!, training });
    }
  }

  async function prepare(welcome: Welcome): Promise<Handler> {
    start = undefined;
    consent.toWelcome(welcome);
    options.onWelcome?.(welcome);
    // One for all connections, so that a repeated round sums the same model.
    site ??= asSite(await options.load(welcome));
    let frame: Frame | undefined;
    const user = createUser({
      name,
      signingSecret,
      site,
      brief: briefOf(welcome),
      regimen: welcome.regimen,
      roster: roster.users,
      minimums,
      onFinished,
      onRefusal(refusal) {
        // Whether a trainer fails may turn on a row, and no noise hides that: once is all.
        const leaks = refusal.code === "training" && site instanceof PrivateSite;
        if (TERMS.includes(frame?.dialogue ?? "") || refusal.code === "budget" || leaks) {
          leave.abort(refusal);
        } else log(`refused to go on with this round: ${refusal.message}`);
      },
    });
    return wrap(async (request) => {
      try {
        frame = peekFrame(request);
        if (frame) vet(frame, welcome);
        if (frame?.dialogue === uploadModel.name) await vetUpload();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        leave.abort(error);
        return { reply: encodeRefusal(error.message, error.code), ms: 0 };
      }
      const before = user.busyMs();
      const reply = await user.handle(request);
      const ms = user.busyMs() - before;
      const passage = frame && passageIn(frame.exchange, frame.body);
      if (passage && invitation) options.onPassage?.({ ...passage, round: invitation.round });
      return { reply, ms: STATED_TIME[options.times ?? "rounded"](ms) };
    });
  }

  try {
    return await attend({
      ...options,
      insists: minimums.signedBrief,
      prepare,
      onBulletin,
      leave: leave.signal,
      onFinalPiece: ({ part, parts }) => options.onPassage?.({ of: "model", part, parts }),
    });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.code === "training") {
      throw new RunError(
        error.code,
        `${error.message}, and a user with a budget then leaves the run`,
      );
    }
    const ofServer = !["attempts", "budget", "changed"].includes(error.code);
    throw new RunError(
      error.code,
      `${ofServer ? "refused the server's terms: " : ""}${error.message}`,
    );
  }
}
