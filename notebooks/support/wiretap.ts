// Watches a real federation from outside, by wrapping each user. The parties are unchanged.
import { simulateRigged } from "../../experiments/shared/rigged.ts";
import { evaluate, topicIn } from "../../lib/protocol/collectors/paillier.ts";
import type { Keyed } from "../../lib/protocol/state.ts";
import type { Enrolled } from "../../lib/secagg/ring.ts";
import type { Model, SimulationOptions, Step } from "../../mod.ts";
import { createUser, type UserOptions } from "../../lib/protocol/user.ts";
import type { Federation } from "../../lib/federation/federation.ts";
import { decodeFrame } from "../../lib/wire/frame.ts";
import type { Party } from "../../lib/wire/party.ts";

type Fields = Readonly<Record<string, unknown>>;

/** One request of the server and one user's reply, decoded. */
export interface Overheard {
  readonly user: string;
  readonly exchange: string;
  readonly request: Fields;
  readonly reply: Fields;
}

export class Wiretap {
  /** Each user's latest model. It is read inside the user, and is on no wire. */
  readonly localModels = new Map<string, Model>();
  readonly #log: (Overheard & { readonly step: Step })[] = [];
  readonly #unfiled: Overheard[] = [];

  /** Like `simulate`, with every message overheard. */
  simulate(options: SimulationOptions): Promise<Federation> {
    return simulateRigged({
      ...options,
      // A message does not name its step, but the progress report that follows it does.
      onProgress: ({ step }) => {
        this.#log.push(...this.#unfiled.splice(0).map((message) => ({ ...message, step })));
      },
    }, (options) => this.#tapped(options));
  }

  /** The user's latest exchange of this name. */
  last(user: string, exchange: string): Overheard {
    const found = this.#log.findLast((one) => one.user === user && one.exchange === exchange);
    if (!found) throw new Error(`${user} has had no exchange "${exchange}"`);
    return found;
  }

  /** A row for each exchange that the user has had in `step`. */
  transcript(user: string, step: Step): Record<string, string>[] {
    return this.#log.filter((one) => one.user === user && one.step === step).map((one) => ({
      "exchange": one.exchange,
      "the server sends": describe(one.request),
      [`${user} replies`]: describe(one.reply),
    }));
  }

  #tapped(options: UserOptions): Party {
    const user = createUser({
      ...options,
      onFinished: (dialogue, state) => {
        if (dialogue !== evaluate.name) return;
        const { terms, invitation } = state as Keyed & Enrolled;
        const { model } = topicIn(terms, invitation.topic);
        this.localModels.set(options.name, options.site.trainedFrom(model)!.model);
      },
    });
    const handle = async (request: Uint8Array): Promise<Uint8Array> => {
      const reply = await user.handle(request);
      const { exchange, body } = decodeFrame(request);
      const bodies = { request: body as Fields, reply: decodeFrame(reply).body as Fields };
      this.#unfiled.push({ user: options.name, exchange, ...bodies });
      return reply;
    };
    return { ...user, handle };
  }
}

function describe(fields: Fields): string {
  const parts = Object.entries(fields).map(([name, value]) => {
    if (value instanceof Uint8Array) return `${name} (${value.length.toLocaleString("en-US")} B)`;
    return typeof value === "object" ? name : `${name} = ${value}`;
  });
  return parts.join(", ") || "–";
}

/** The leading digits of a long integer, and how long it is. */
export function abbreviate(value: bigint): string {
  const digits = String(value < 0n ? -value : value);
  return digits.length <= 12
    ? String(value)
    : `${value < 0n ? "-" : ""}${digits.slice(0, 8)}… (${digits.length} digits)`;
}
