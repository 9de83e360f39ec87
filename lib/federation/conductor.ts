import { InputError } from "../errors.ts";
import { type Batch, type Directing, type Outcome, type Step, STEPS } from "../wire/roll_call.ts";
import { resume, Stopwatch } from "../wire/waiting.ts";
import type { Host } from "./host.ts";
import type { Meter } from "./meter.ts";
import type { Passage } from "./transfer.ts";

/** Where a simulated user goes silent: as a step starts, or `after` some replies within it. */
export type DropoutPoint = Step | { readonly step: Step; readonly after: number };

/** How far the current exchange with all users has come. A step has several such exchanges. */
export interface Progress {
  /** The step that is running. */
  readonly step: Step;
  /** The users who have finished this exchange. */
  readonly done: number;
  /** The users who take part in it. */
  readonly total: number;
  /** While a large model travels: the share of it, and of their updates, that has crossed for all users. */
  readonly transfer?: { readonly model: number; readonly update: number };
}

/** What a run of steps meets with. */
export interface Staging {
  readonly dropouts?: ReadonlyMap<number, DropoutPoint>;
  /** Where simulated users play out one of several endings of a round, its number. */
  readonly branch?: number;
  readonly beforeBatch?: () => Promise<void>;
  readonly beforeWork?: () => void | Promise<void>;
}

/** Carries out what the server directs, on a host. */
export class Conductor {
  readonly host: Host;
  readonly #seed: string | undefined;
  readonly #onProgress: ((progress: Progress) => void) | undefined;
  #batches = 0;

  constructor(host: Host, seed?: string | number, onProgress?: (progress: Progress) => void) {
    this.host = host;
    this.#seed = seed === undefined ? undefined : String(seed);
    this.#onProgress = onProgress;
  }

  async run<Result>(
    directing: Directing<Result>,
    meter: Meter,
    staging: Staging = {},
  ): Promise<Result> {
    // Every step announces itself before it works, so nothing is charged to this first guess.
    let step: Step = "Setup";
    let outcomes: Outcome[] = [];
    for (;;) {
      await staging.beforeWork?.();
      const clock = new Stopwatch();
      const next = await resume<Batch, Result>(directing, outcomes, clock);
      meter.chargeServer(step, clock.ms);
      if (next.done) return next.value;
      step = next.value.step;
      await staging.beforeBatch?.();
      outcomes = await this.#hold(next.value, meter, staging);
    }
  }

  async #hold(
    { step, dialogue, users, inputOf }: Batch,
    meter: Meter,
    { dropouts, branch }: Staging,
  ): Promise<Outcome[]> {
    const batch = this.#batches++;
    const outcomes = new Map<number, Outcome>();
    const clock = new Stopwatch();
    let transfer: Progress["transfer"];
    const tell = (): void =>
      this.#onProgress?.({
        step,
        done: outcomes.size,
        total: users.length,
        ...transfer && { transfer },
      });
    const onPassage = ({ of, parts }: Passage): void => {
      const before = transfer ?? { model: 0, update: 0 };
      transfer = { ...before, [of]: Math.min(1, before[of] + 1 / parts / users.length) };
      tell();
    };
    const lanes = Map.groupBy(users, (user) => this.host.laneOf(user));
    await Promise.all(
      lanes.values().map(async (lane) => {
        for (const user of lane) {
          const { outcome, usage, leftInProof } = await this.host.run({
            dialogue,
            user,
            branch,
            input: clock.time(() => inputOf(user)),
            // Named by batch and user, so the result does not depend on who runs when.
            seed: this.#seed === undefined ? undefined : `${this.#seed}/server/${batch}/${user}`,
            patience: patienceOf(dropouts?.get(user), step) - meter.replies(step, user),
          }, onPassage);
          meter.record(step, user, usage);
          outcomes.set(
            user,
            leftInProof && "exit" in outcome
              ? { exit: { ...outcome.exit, inProof: dialogue } }
              : outcome,
          );
          tell();
        }
      }),
    );
    meter.chargeServer(step, clock.ms);
    return users.map((user) => outcomes.get(user)!);
  }
}

/** The long form of a dropout point, checked. */
export function readDropout(point: DropoutPoint): Exclude<DropoutPoint, Step> {
  const { step, after } = typeof point === "string" ? { step: point, after: 0 } : point;
  if (STEPS.includes(step) && after >= 0) return { step, after };
  throw new InputError(
    `a dropout needs one of the steps ${STEPS.join(", ")}, and a count of replies from 0`,
  );
}

/** The replies that a user gives in `current`. */
function patienceOf(point: DropoutPoint | undefined, current: Step): number {
  if (point === undefined) return Infinity;
  const { step, after } = readDropout(point);
  if (step === current) return after;
  return STEPS.indexOf(current) < STEPS.indexOf(step) ? Infinity : 0;
}
