/**
 * Misbehaviour, put on an honest user from outside. A cheating user has its state altered or its
 * replies rewritten. A cheating server is a rewrite of the requests that an honest user gets.
 *
 * @module
 */
import { type SecretKey, systemRandom } from "../../crypto.ts";
import type { Random } from "../../data.ts";
import { learnerOf } from "../../lib/learning/built_in.ts";
import { Site, type Training } from "../../lib/learning/training.ts";
import type { Delivered, Sketched } from "../../lib/protocol/collectors/lattice.ts";
import type { Judged } from "../../lib/protocol/pok_e.ts";
import type { User } from "../../lib/protocol/state.ts";
import { newcomer, type UserOptions, userScript } from "../../lib/protocol/user.ts";
import type { Advertised } from "../../lib/secagg/keys.ts";
import type { Enrolled, Placed } from "../../lib/secagg/ring.ts";
import type { Dealt, Masked } from "../../lib/secagg/sharing.ts";
import type { AnyDialogue } from "../../lib/wire/dialogue.ts";
import type { Answering } from "../../lib/wire/exchange.ts";
import { decodeFrame, encodeFrame, type Frame, REFUSAL } from "../../lib/wire/frame.ts";
import { createParty, type Party } from "../../lib/wire/party.ts";
import { then } from "../../lib/wire/waiting.ts";
import { type Dataset, InputError, type Model, type Settings } from "../../mod.ts";

/**
 * All that a user may know. A field is there once the dialogue that adds it has run.
 * @internal
 */
export interface State
  extends User, Enrolled, Placed, Advertised, Dealt, Masked, Delivered, Sketched, Judged {
  /** Its samples. */
  readonly data: Dataset;
  /** How it trains on them. */
  readonly train: (start: Model, data: Dataset, settings: Settings) => Model;
  /** Its weight. */
  readonly omega: bigint;
  /** Its E, under a measure that has one. */
  readonly entropy?: number;
  /** Its level, under `gain`. */
  readonly level?: number;
}

/** The byte strings of a message, by field. */
export type Body = Readonly<Record<string, Uint8Array>>;

/** What a rewrite has to work with. */
export interface Insider {
  readonly state: State;
  /** The latest request and reply of each exchange, as they travelled. */
  readonly heard: Readonly<Record<string, Body>>;
  readonly said: Readonly<Record<string, Body>>;
  readonly random: Random;
  /** Puts an extra request to the user. Gives its reply, or undefined if it refuses. */
  ask(frame: Frame): Body | undefined;
}

/**
 * Gives the fields to replace.
 * @internal
 */
export type Rewrite = (body: Body, insider: Insider) => Body;

/** What is changed in one user's state and messages. */
export interface Misbehaviour {
  /** By dialogue: what the user's honest code is made to believe while it runs. */
  readonly believes?: Readonly<Record<string, (state: State) => Partial<State>>>;
  /** By exchange: how the server's request is changed before the user sees it. */
  readonly requests?: Readonly<Record<string, Rewrite>>;
  /** By exchange: how the user's reply is changed before the server sees it. */
  readonly replies?: Readonly<Record<string, Rewrite>>;
  /** The Paillier key to use after Setup, in place of the one generated. */
  readonly key?: SecretKey;
}

/** All of `parts` at once. Their beliefs add up; of two rewrites of one exchange, the later stands. */
export function combined(...parts: readonly Misbehaviour[]): Misbehaviour {
  const believed = (dialogue: string) => (state: State): Partial<State> =>
    Object.assign({}, ...parts.map(({ believes }) => believes?.[dialogue]?.(state)));
  const dialogues = parts.flatMap(({ believes = {} }) => Object.keys(believes));
  return {
    believes: Object.fromEntries(dialogues.map((dialogue) => [dialogue, believed(dialogue)])),
    requests: Object.assign({}, ...parts.map(({ requests }) => requests)),
    replies: Object.assign({}, ...parts.map(({ replies }) => replies)),
  };
}

/** `key` with some methods replaced. */
export function alteredKey(key: SecretKey, methods: Partial<SecretKey>): SecretKey {
  return new Proxy(key, {
    get(_, name: keyof SecretKey): unknown {
      const member = methods[name] ?? key[name];
      return typeof member === "function" ? member.bind(key) : member;
    },
  });
}

function trainHonestly(start: Model, data: Dataset, settings: Settings): Model {
  return learnerOf(settings).train(start, data, settings);
}

/** The site of a user who is made to believe in other samples, or in another training. */
class DeludedSite extends Site {
  constructor(private readonly believed: State) {
    super(believed.data);
  }

  override train(start: Model): Promise<Training> {
    const { train, data, terms } = this.believed;
    return Promise.resolve({ model: train(start, data, terms.settings), samples: this.samples });
  }
}

/**
 * An honest prover will not start on a false statement. A `shameless` one goes through with it, so
 * that only the server's last equation can stop it.
 */
export function misbehavingUser(
  options: UserOptions,
  { believes = {}, requests = {}, replies = {}, key: ownKey }: Misbehaviour,
  shameless: boolean,
): Party {
  const random = options.random ?? systemRandom();
  const insider = {
    state: { ...newcomer(options), data: options.site.data, train: trainHonestly } as State,
    heard: {} as Record<string, Body>,
    said: {} as Record<string, Body>,
    random: random.fork("misbehaviour"),
    ask(frame: Frame): Body | undefined {
      const answer = party.handle(encodeFrame(frame));
      if (answer instanceof Promise) {
        throw new InputError(`"${frame.dialogue}" waits, and \`ask\` cannot`);
      }
      const reply = decodeFrame(answer);
      return reply.exchange === REFUSAL ? undefined : reply.body as Body;
    },
  };

  function deluded(dialogue: AnyDialogue): AnyDialogue {
    function* user(honest: State, random: Random): Answering<object> {
      const key = ownKey ?? honest.key;
      const state = insider.state = {
        ...honest,
        key: key && shameless ? alteredKey(key, { encryptsZero: () => true }) : key,
      };
      const believed = { ...state, ...believes[dialogue.name]?.(state) };
      const honestSite = believed.data === state.data && believed.train === state.train;
      const site = honestSite ? believed.site : new DeludedSite(believed);
      // A verdict's fields stand in the state too, where a cheat can alter them.
      const added = yield* dialogue.user({ ...believed, site, verdict: believed } as never, random);
      const learnt = { ...added, ...(added as Partial<Judged>).verdict as object };
      insider.state = { ...state, ...learnt };
      return learnt;
    }
    return { ...dialogue, user };
  }

  const party = createParty(
    { state: insider.state, begun: 0 },
    (state, last) => userScript(state, last).map(deluded),
    random,
    options,
  );

  function pass(
    message: Uint8Array,
    rewrites: Readonly<Record<string, Rewrite>>,
    log: Record<string, Body>,
  ): Uint8Array {
    const frame = decodeFrame(message);
    const body = log[frame.exchange] = frame.body as Body;
    log[frame.exchange] = { ...body, ...rewrites[frame.exchange]?.(body, insider) };
    return encodeFrame({ ...frame, body: log[frame.exchange] });
  }

  return {
    ...party,
    handle: (request) =>
      then(
        party.handle(pass(request, requests, insider.heard)),
        (reply) => pass(reply, replies, insider.said),
      ),
  };
}
