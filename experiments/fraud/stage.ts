/**
 * Runs a plan against the real server and users, and reports what happened. Nothing here knows what
 * should have happened.
 *
 * @module
 */
import { Abort, type RoundReport } from "../../mod.ts";
import { errorsAgainstReference, TOLERANCE } from "../../lib/protocol/check.ts";
import { fitToKey } from "../../lib/protocol/bounds.ts";
import { resolveSettings } from "../../lib/protocol/resolve.ts";
import { createUser } from "../../lib/protocol/user.ts";
import type { Federation } from "../../lib/federation/federation.ts";
import { simulateRigged } from "../shared/rigged.ts";
import { misbehavingUser } from "./misbehaviour.ts";
import type { Leak, Planner, Scene } from "./plan.ts";

/** One round under attack. */
export interface Observation {
  /** `succeeded` if the model is wrong by more than 1e-6, or if a private value leaked. */
  readonly outcome: "stopped" | "succeeded";
  /** The users who really cheated; none if the server did. */
  readonly cheats: readonly string[];
  /** The users whom the server accused. */
  readonly named: readonly string[];
  /**
   * The largest distance of a parameter from a plaintext round in which the users who were
   * aggregated all behave. null if the round aborted, which leaves the model as it was.
   */
  readonly modelError: number | null;
  /** Only for a cheating server. */
  readonly leak?: Leak;
  /** What else the plan found, if it looks for more. */
  readonly remark?: string;
  /** The distinct reasons for which honest users refused to go on. */
  readonly refusals: readonly string[];
  /** The server's report, unless the round aborted. */
  readonly report?: RoundReport;
  /** Why the round aborted, if it did. */
  readonly abort?: string;
}

/** A federation after Setup, whose parties follow a plan in every round. */
export interface Stage extends Disposable {
  readonly server: Federation;
  /** How many rounds the plan takes. */
  readonly rounds: number;
  round(): Promise<Observation>;
}

export async function stage(planner: Planner, scene: Scene): Promise<Stage> {
  const settings = fitToKey(resolveSettings(scene.settings), scene.users.length);
  const plan = planner({ ...scene, settings });
  const { cheats = {}, victims = {}, dropouts = {}, server: mislead, leak: leakOf } = plan;
  const names = scene.users.map(({ name }) => name);
  const refusals = new Set<string>();
  const server = await simulateRigged(scene, (options) => {
    const user = names.indexOf(options.name);
    if (user in cheats) return misbehavingUser(options, cheats[user], true);
    const honest = {
      ...options,
      onRefusal: ({ message }: Error): void => void refusals.add(message),
    };
    return user in victims ? misbehavingUser(honest, victims[user], false) : createUser(honest);
  }, mislead);

  async function attempt(): Promise<
    Pick<Observation, "named" | "modelError" | "report" | "abort">
  > {
    const globalModel = server.model;
    try {
      const report = await server.round({
        dropouts: Object.fromEntries(
          Object.entries(dropouts).map(([user, point]) => [names[Number(user)], point]),
        ),
      });
      const inputs = { ...scene, globalModel, settings };
      const modelError = errorsAgainstReference(report, inputs).model;
      return { named: report.culprits.map(({ name }) => name), modelError, report };
    } catch (error) {
      if (!(error instanceof Abort)) throw error;
      return { named: error.culprits, modelError: null, abort: error.message };
    }
  }

  return {
    server,
    rounds: plan.rounds ?? 1,
    async round(): Promise<Observation> {
      const result = await attempt();
      const leak = leakOf?.();
      const departures = server.saved.departures?.map(([name, { count }]) =>
        [name, count] as const
      );
      const harmless = (mislead || (result.modelError ?? 0) <= TOLERANCE) && !leak?.values;
      return {
        outcome: harmless ? "stopped" : "succeeded",
        cheats: names.filter((_, user) => user in cheats),
        ...result,
        leak,
        ...plan.remark && { remark: plan.remark(new Map(departures), server.paused) },
        refusals: [...refusals],
      };
    },
    [Symbol.dispose]: () => server.close(),
  };
}

/** Setup and the plan's rounds, of which the last is reported, or the first in which it succeeds. */
export async function observe(planner: Planner, scene: Scene): Promise<Observation> {
  using staged = await stage(planner, scene);
  for (let round = 1;; round++) {
    const seen = await staged.round();
    if (round >= staged.rounds || seen.outcome === "succeeded") return seen;
  }
}
