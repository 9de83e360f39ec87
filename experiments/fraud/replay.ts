/**
 * For tests of a user's own checks. An honest run is recorded, and an edited copy of it is played to
 * a twin of one user. The other users' signatures in it are real, and are on the unedited view.
 *
 * @module
 */
import { createUser, type UserOptions } from "../../lib/protocol/user.ts";
import type { Party } from "../../lib/wire/party.ts";
import type { RoundOptions } from "../../mod.ts";
import { decodeFrame, encodeFrame, type Frame, REFUSAL } from "../../lib/wire/frame.ts";
import { simulateRigged } from "../shared/rigged.ts";
import type { Body } from "./misbehaviour.ts";
import { type Scene, TARGET } from "./plan.ts";

export interface Recording {
  /** Every request to the user, from Setup on. */
  readonly requests: readonly Frame[];
  /** The place of the last request of this exchange. */
  last(exchange: string): number;
  /** The body of the first. */
  first(exchange: string): Body;
  /** The requests, with fields replaced in the last one of each named exchange. */
  edited(edits: Readonly<Record<string, (body: Body) => object>>): Frame[];
  /** The twin's first refusal, as "exchange: reason". */
  play(requests: readonly Frame[]): Promise<string>;
}

export async function record(
  scene: Scene,
  rounds: readonly RoundOptions[] = [{}],
): Promise<Recording> {
  const requests: Frame[] = [];
  let twin: UserOptions;
  using server = await simulateRigged(scene, (options) => {
    const user = createUser(options);
    if (options.name !== scene.users[TARGET].name) return user;
    twin = options;
    const handle = (request: Uint8Array): ReturnType<Party["handle"]> => {
      requests.push(decodeFrame(request));
      return user.handle(request);
    };
    return { ...user, handle };
  });
  for (const round of rounds) await server.round(round);

  const last = (name: string): number => requests.findLastIndex((r) => r.exchange === name);
  return {
    requests,
    last,
    first: (name) => requests.find(({ exchange }) => exchange === name)!.body as Body,
    edited: (edits) =>
      requests.map((frame, place) => {
        if (place !== last(frame.exchange)) return frame;
        const body = frame.body as Body;
        return { ...frame, body: { ...body, ...edits[frame.exchange]?.(body) } };
      }),
    async play(frames: readonly Frame[]): Promise<string> {
      const user = createUser(twin);
      for (const frame of frames) {
        const { exchange, body } = decodeFrame(await user.handle(encodeFrame(frame)));
        if (exchange === REFUSAL) {
          return `${frame.exchange}: ${(body as { reason: string }).reason}`;
        }
      }
      return "no refusal";
    },
  };
}
