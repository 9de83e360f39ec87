// A user's part of the first phase is a small share of a round, so it is recorded once and then timed
// many times over.
import type { Host } from "../../lib/federation/host.ts";
import { Site } from "../../lib/learning/training.ts";
import { equalBytes } from "../../lib/math/bytes.ts";
import { evaluate } from "../../lib/protocol/collectors/paillier.ts";
import { revealScore } from "../../lib/protocol/pok_e.ts";
import { createUser } from "../../lib/protocol/user.ts";
import { decodeFrame } from "../../lib/wire/frame.ts";
import type { Party } from "../../lib/wire/party.ts";
import { RiggedHost } from "../shared/rigged.ts";

export type FirstPhaseMs = Record<"CompE" | "PoKE", number>;

const STEP_OF = new Map<string, keyof FirstPhaseMs>([
  [evaluate.name, "CompE"],
  [revealScore.name, "PoKE"],
]);

/** Training is part of CompE's time, so every replay has to do it again. */
class ForgetfulSite extends Site {
  override trainedFrom(): undefined {
    return undefined;
  }
}

export interface Recording {
  /** Holds the users of one seeded round, and listens to the first of them. */
  readonly host: Host;
  /** Has a twin of that user answer the same requests. Throws unless it gives the same replies. */
  readonly replay: () => Promise<FirstPhaseMs>;
}

export function recordFirstPhase(): Recording {
  const heard: { step: keyof FirstPhaseMs; request: Uint8Array; reply: Uint8Array }[] = [];
  let beforehand: Party | undefined;
  return {
    host: new RiggedHost((options) => {
      if (options.name !== options.roster[0].name) return createUser(options);
      const user = createUser({ ...options, site: new ForgetfulSite(options.site.data!) });
      async function handle(request: Uint8Array): Promise<Uint8Array> {
        const step = STEP_OF.get(decodeFrame(request).dialogue);
        if (!step) return user.handle(request);
        beforehand ??= user.branch();
        const reply = await user.handle(request);
        heard.push({ step, request, reply });
        return reply;
      }
      return { ...user, handle };
    }),
    async replay() {
      const [twin, ms] = [beforehand!.branch(), { CompE: 0, PoKE: 0 }];
      for (const { step, request, reply } of heard) {
        const start = twin.busyMs();
        const again = await twin.handle(request);
        ms[step] += twin.busyMs() - start;
        if (!equalBytes(again, reply)) throw new Error(`a replay of ${step} gave another reply`);
      }
      return ms;
    },
  };
}
