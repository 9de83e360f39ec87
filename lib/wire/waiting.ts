/**
 * Dialogues and steps are generators, which cannot `await`. One that needs a training or a disk
 * yields the work instead, and whatever drives it resumes it with the result.
 *
 * @module
 */
import { threadMs } from "../math/thread_time.ts";

export interface Wait {
  /** Called at once. What it computes before it returns counts as the party's own time. */
  readonly waitsFor: () => unknown;
}

/** Work that may wait. Either side's generators can `yield*` it. */
export type Waiting<Result> = Generator<Wait, Result, unknown>;

/** Gives the result of `work`, or throws its error. */
export function* wait<Result>(work: () => Result | Promise<Result>): Waiting<Result> {
  return (yield { waitsFor: work }) as Result;
}

/** Lets timers and sockets have their turn in the midst of long work. */
export function breathe(): Waiting<void> {
  return wait(() => new Promise<void>((resolve) => setTimeout(resolve)));
}

/** Adds up one party's time on a thread that it may share with others. */
export class Stopwatch {
  ms = 0;

  time<Result>(work: () => Result): Result {
    const start = threadMs();
    try {
      return work();
    } finally {
      this.ms += threadMs() - start;
    }
  }
}

/**
 * Runs `run` up to the first thing that it yields other than a wait, or to its end. The result is a
 * promise only if some work gave one.
 */
export function resume<Yielded extends object, Result>(
  run: Generator<Yielded | Wait, Result, never>,
  input: unknown,
  clock: Stopwatch,
): Eventually<IteratorResult<Yielded, Result>> {
  const give = (value: unknown): Eventually<IteratorResult<Yielded, Result>> =>
    goOn(clock.time(() => run.next(value as never)));
  const fail = (error: unknown): Eventually<IteratorResult<Yielded, Result>> =>
    goOn(clock.time(() => run.throw(error)));

  function goOn(
    next: IteratorResult<Yielded | Wait, Result>,
  ): Eventually<IteratorResult<Yielded, Result>> {
    if (next.done || !("waitsFor" in next.value)) return next as IteratorResult<Yielded, Result>;
    let result: unknown;
    try {
      result = clock.time(next.value.waitsFor);
    } catch (error) {
      return fail(error);
    }
    return result instanceof Promise ? result.then(give, fail) : give(result);
  }
  return give(input);
}

/** A value, or the promise of one. */
export type Eventually<T> = T | Promise<T>;

/** Applies `change` to a value now, or to a promise's value once it is there. */
export function then<T, U>(value: Eventually<T>, change: (value: T) => U): Eventually<U> {
  return value instanceof Promise ? value.then(change) : change(value);
}
