import type { Costs } from "../../federation/meter.ts";
import type { Model } from "../../learning/dataset.ts";
import type { UserReport } from "../../protocol/report.ts";
import type { Point } from "../statistics.ts";

/** A model's scores by name, such as `loss` or `rmse`. One that is undefined on the data is null. */
export type Scores = Readonly<Record<string, number | null>>;

/** A round as `--json` prints it. */
export interface RoundRecord {
  /** Every user of the roster. A `level` is null where there is none. */
  readonly users: readonly (Omit<UserReport, "level" | "standing"> & {
    readonly level: number | null;
  })[];
  /**
   * The new global model. The last round has it. Earlier ones have it up to 100,000 parameters, and
   * until there are 12 million numbers in all.
   */
  readonly model?: Model;
  /** Null where only an outside trainer could score the model. */
  readonly metrics: Scores | null;
  /** With Setup's, if it ran just before. Null for a round from a checkpoint that has none. */
  readonly costs: Costs | null;
  /** The numbers that trainers on this machine reported, if any did. The server's `user` is null. */
  readonly trainers?: readonly { readonly user: string | null; readonly metrics: Scores }[];
}

/** The shared model beside one that a party trained alone, on the same held-out rows. */
export interface Comparison {
  /** The party. */
  readonly name: string;
  /** How many held-out rows there are. */
  readonly rows: number;
  /** The scores of the model that the party trained alone. */
  readonly alone: Scores;
  /** The scores of the last round's model. */
  readonly shared: Scores;
  /** If the rows are the party's own, each round's scores on them; null for a model that it never saw. */
  readonly byRound?: readonly (Scores | null)[];
  /** Whether the training alone converged within its limit of work. */
  readonly converged: boolean;
  /** `unclear` unless the 95% interval of the mean difference in the rows' losses leaves out 0. */
  readonly verdict: "helped" | "hurt" | "unclear";
  /** The verdict in plain words. */
  readonly sentence: string;
}

/** What each party would have had without the others. */
export interface Baselines {
  /** A model of the server's benchmark alone. */
  readonly benchmark: Comparison;
  /** A model of each user's rows alone. */
  readonly users: readonly Comparison[];
}

/** How one model of two classes ranks the rows, and how true its probabilities are. */
export interface Curves {
  readonly name: string;
  readonly roc: readonly Point[];
  readonly calibration: readonly Point[];
}

/** To be said once wherever weights are shown. */
export const WEIGHTS_CAVEAT = "Weights measure neither guilt nor contribution: an honest user " +
  "with unusual data can get a low one, and a user who adds nothing a fair one.";

/** All that the page of a training shows. Its text is plain, and may come from anyone. */
export interface RunPage {
  /** Sentences on what ran, and on which rows it was scored. */
  readonly description: readonly string[];
  readonly rounds: readonly Omit<RoundRecord, "model">[];
  readonly baselines?: Baselines;
  readonly curves?: readonly Curves[];
  /** Why the run ended early, if it did. */
  readonly failure?: string;
  /** Set while the run goes on. */
  readonly unfinished?: boolean;
}

/** All that a joining user's page shows. */
export interface SitePage extends Pick<RunPage, "description" | "curves" | "failure"> {
  readonly name: string;
  /** The user's weight in words and its trainer's metrics, in the rounds that had them. */
  readonly rounds: readonly { readonly weight?: string; readonly trainer?: Scores }[];
  readonly comparison?: Comparison;
}

/** One user over the whole run. */
export interface Member {
  readonly name: string;
  readonly samples: number;
  /** Its share of each round's model; null where it was not in the sum. */
  readonly weights: readonly (number | null)[];
  readonly meanWeight: number;
  /** Under `gain`, its level in each round in which it revealed one. */
  readonly levels: readonly (number | null)[];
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
    const levels = parts.map((part) => part?.level ?? null);
    return { name, samples, weights, levels, meanWeight: total / rounds.length };
  }).sort((a, b) => b.meanWeight - a.meanWeight);
}
