import { demand, InputError, Refusal, Violation } from "../errors.ts";
import type { Random } from "../math/random.ts";
import type { AnyDialogue } from "./dialogue.ts";
import type { Answering, Exchange } from "./exchange.ts";
import { bodyOf, decodeFrame, encodeFrame, encodeRefusal, type Frame } from "./frame.ts";
import { type Eventually, resume, Stopwatch, then, type Waiting } from "./waiting.ts";

/** A user, as the server meets it: bytes in, bytes out. */
export interface Party {
  /**
   * Answers one request, with a promise if a dialogue has to wait. Whatever is out of turn or
   * suspect gets a refusal, and ends the round.
   */
  handle(request: Uint8Array): Eventually<Uint8Array>;
  /** How long it has computed so far. Its waits, in which others may have the thread, are left out. */
  busyMs(): number;
  /** A twin as of the last finished dialogue, for experiments that branch a round. */
  branch(): Party;
}

/** The dialogues open to a user in `state`, who has just finished `last`, if any. */
export type Script<State> = (state: State, last: string | undefined) => readonly AnyDialogue[];

interface Position<State> {
  readonly state: State;
  readonly last?: string;
  /** How many dialogues were begun, which keeps a seeded user from repeating its randomness. */
  readonly begun: number;
}

interface Pending {
  readonly dialogue: string;
  readonly run: Answering<object>;
  readonly awaits: Exchange;
}

/** What a party's owner is told. */
export interface Listeners<State> {
  readonly onRefusal?: (refusal: Refusal) => void;
  /** Told of each dialogue that ends, with all that the user then knows. */
  readonly onFinished?: (dialogue: string, state: State) => void;
}

/** Runs a dialogue up to its next message or its end, and passes its waits on. */
function* advance(
  run: Answering<object>,
  input?: unknown,
): Waiting<{ awaits?: Exchange; reply?: unknown; added?: object }> {
  for (let next = run.next(input);;) {
    if (next.done) return { added: next.value };
    if (!("waitsFor" in next.value)) return next.value;
    let result: unknown;
    try {
      result = yield next.value;
    } catch (error) {
      next = run.throw(error);
      continue;
    }
    next = run.next(result);
  }
}

function refusalFor(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof Violation || error instanceof InputError) {
    return new Refusal(error.code, error.message);
  }
  throw error;
}

export function createParty<State extends object>(
  position: Position<State>,
  script: Script<State>,
  random: Random,
  listeners: Listeners<State> = {},
): Party {
  const clock = new Stopwatch();
  let pending: Pending | undefined;

  function* begin(name: string): Waiting<Pending> {
    const { state, last, begun } = position;
    const dialogue = script(state, last).find((dialogue) => dialogue.name === name);
    demand(dialogue, `"${name}" is out of turn`);
    // Until it finishes there is no `last`, so a dialogue cannot be broken off and run again.
    position = { state, begun: begun + 1 };
    // The script's order is what guarantees that the state holds all that this dialogue reads.
    const run = dialogue.user(state as never, random.fork(`dialogue ${begun}`));
    return { dialogue: name, run, awaits: (yield* advance(run)).awaits! };
  }

  function* answer(frame: Frame): Waiting<Frame> {
    const resumes = pending?.dialogue === frame.dialogue && pending.awaits.name === frame.exchange;
    const { dialogue, run, awaits } = resumes ? pending! : yield* begin(frame.dialogue);
    const { reply } = yield* advance(run, bodyOf(frame, awaits.name, awaits.request));
    const next = yield* advance(run);
    pending = next.awaits && { dialogue, run, awaits: next.awaits };
    if (next.added) {
      position = { ...position, state: { ...position.state, ...next.added }, last: dialogue };
      listeners.onFinished?.(dialogue, position.state);
    }
    return { ...frame, body: reply };
  }

  function* answerOrRefuse(request: Uint8Array): Waiting<Uint8Array> {
    try {
      return encodeFrame(yield* answer(decodeFrame(request)));
    } catch (error) {
      const refusal = refusalFor(error);
      pending = undefined;
      position = { ...position, last: undefined };
      listeners.onRefusal?.(refusal);
      return encodeRefusal(refusal.message, refusal.code);
    }
  }

  return {
    handle: (request) =>
      then(resume(answerOrRefuse(request), undefined, clock), ({ value }) => value as Uint8Array),
    busyMs: () => clock.ms,
    branch: () => createParty(position, script, random, listeners),
  };
}

/** The dialogues of `round` that may come after `last`: its first, which starts afresh, or the next. */
export function nextInRound(
  round: readonly AnyDialogue[],
  last: string | undefined,
): AnyDialogue[] {
  return round.filter((_, i) => i === 0 || round[i - 1].name === last);
}
