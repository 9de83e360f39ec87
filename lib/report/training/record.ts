import type { Costs } from "../../federation/meter.ts";
import type { Model } from "../../learning/dataset.ts";
import type { UserReport } from "../../protocol/report.ts";

/** A model's scores by name, such as `loss` or `rmse`. One that is undefined on the data is null. */
export type Scores = Readonly<Record<string, number | null>>;

/** A round as `--json` prints it. */
export interface RoundRecord {
  /** Every user of the roster. A `level` is null where there is none. */
  readonly users: readonly (Omit<UserReport, "level" | "standing"> & {
    readonly level: number | null;
  })[];
  /** The new global model. */
  readonly model: Model;
  /** Null where only an outside trainer could score the model. */
  readonly metrics: Scores | null;
  /** With Setup's, if it ran just before. Null for a round from a checkpoint that has none. */
  readonly costs: Costs | null;
}

/** All that the page of a training shows. Its text is plain, and may come from anyone. */
export interface RunPage {
  /** Sentences on what ran, and on which rows it was scored. */
  readonly description: readonly string[];
  readonly rounds: readonly Omit<RoundRecord, "model">[];
  /** Why the run ended early, if it did. */
  readonly failure?: string;
  /** Set while the run goes on. */
  readonly unfinished?: boolean;
}

/** One user over the whole run. */
export interface Member {
  readonly name: string;
  readonly samples: number;
  /** Its share of each round's model; null where it was not in the sum. */
  readonly weights: readonly (number | null)[];
  readonly meanWeight: number;
}

/** The users, heaviest first. */
export function membersOf(rounds: RunPage["rounds"]): Member[] {
  const byName = rounds.map(({ users }) => new Map(users.map((user) => [user.name, user])));
  const names = new Set(byName.flatMap((users) => [...users.keys()]));
  return Array.from(names, (name) => {
    const parts = byName.map((users) => users.get(name));
    const weights = parts.map((part) => part && !part.absence ? part.weight : null);
    const total = weights.reduce((sum: number, weight) => sum + (weight ?? 0), 0);
    const samples = parts.findLast((part) => part?.samples)?.samples ?? 0;
    return { name, samples, weights, meanWeight: total / rounds.length };
  }).sort((a, b) => b.meanWeight - a.meanWeight);
}
