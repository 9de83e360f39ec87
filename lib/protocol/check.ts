import { sketcherOf } from "../carrier/lattice/carrier.ts";
import { InputError, RunError } from "../errors.ts";
import type { Dataset, Model } from "../learning/dataset.ts";
import { type Regimen, trainByRegimen } from "../learning/regimen.ts";
import { courseOf, type LocalData, regimenAt, Site, type Training } from "../learning/training.ts";
import type { PlainParty } from "../weighting/weighting.ts";
import { weightingOf } from "./measures.ts";
import type { RoundResult } from "./report.ts";
import { resolveSettings } from "./resolve.ts";
import type { Settings } from "./settings.ts";

export const TOLERANCE = 1e-6;

/** A user and its samples. */
export interface UserData {
  /** Unique among the users. */
  readonly name: string;
  /** Standardised like the benchmark. */
  readonly data: Dataset;
  /**
   * Makes all that this user sends differentially private for each of its rows. `delta` is 10⁻⁵ by
   * default. It needs the measure `gain` and a built-in learner, and is void under a `seed`.
   */
  readonly privacy?: { readonly epsilon: number; readonly delta?: number };
}

/** All that went into a round, in the clear. Only a simulation has this. */
export interface RoundInputs {
  /** The model from which the round started. */
  readonly globalModel: Model;
  /** The server's samples. */
  readonly benchmark: Dataset;
  /** At least those users who revealed an entropy or a level. */
  readonly users: readonly UserData[];
  /** As given to the round. */
  readonly settings?: Partial<Settings>;
  /** What the parties' training returned. Without it, the check trains each of them again. */
  readonly trained?: Trained;
}

/** What each party's training returned in one round. A party that did not train is absent. */
export interface Trained {
  /** On the benchmark. */
  readonly server?: Training;
  /** By name. */
  readonly users: ReadonlyMap<string, Training>;
}

/** Parties of which any may have a training of its own in place of samples. */
export interface Parties {
  readonly benchmark: LocalData;
  readonly users: readonly (Omit<UserData, "data"> & { readonly data: LocalData })[];
}

type AnyRoundInputs = Omit<RoundInputs, keyof Parties> & Parties & { readonly regimen?: Regimen };

/** The largest distance of each kind of result from the plaintext reference. */
export function errorsAgainstReference(
  result: RoundResult,
  inputs: AnyRoundInputs,
): Record<string, number> {
  const { globalModel, trained, regimen } = inputs;
  const sketched = result.sketch &&
    { ...result.sketch, sketcher: sketcherOf(Uint8Array.fromHex(result.sketch.seed)) };
  const settings = resolveSettings({ ...inputs.settings, carrier: sketched && "lattice" });
  function inTheClear(
    { data: local, privacy }: Omit<Parties["users"][number], "name">,
    returned: Training | undefined,
  ): PlainParty {
    const { data } = new Site(local);
    const again = (): Training => {
      if (!data || privacy) {
        throw new InputError("a trainer's or a private training cannot be redone: pass `trained`");
      }
      const course = courseOf({ ...settings, regimen }, result.round);
      const model = trainByRegimen(globalModel, data, course);
      return { model, samples: data.rows.length };
    };
    return { data, training: () => returned ?? again() };
  }
  const userNamed = new Map(inputs.users.map((user) => [user.name, user]));
  const judged = result.users.filter(({ entropy, level }) => (entropy ?? level) !== undefined);
  return weightingOf(settings).errorsOf({
    server: inTheClear({ data: inputs.benchmark }, trained?.server),
    globalModel,
    users: judged.map((user) => ({
      ...user,
      ...inTheClear(userNamed.get(user.name)!, trained?.users.get(user.name)),
      summed: result.sets.U6.includes(user.name),
    })),
    weightsKept: result.weightsKept ?? false,
    noise: result.noise ?? 0,
    sketched,
    round: result.round,
    regimen: regimenAt(regimen, result.noise),
    model: result.model,
  });
}

/**
 * Redoes a round in plaintext, and gives the largest error among its entropies or levels, weights
 * and model. Throws if that is above 1e-6.
 */
export function checkAgainstReference(result: RoundResult, inputs: RoundInputs): number {
  return demandAgreement(result, errorsAgainstReference(result, inputs));
}

/** The largest of a round's `errors`. Throws if that is above the tolerance. */
export function demandAgreement(result: RoundResult, errors: Record<string, number>): number {
  for (const [what, error] of Object.entries(errors)) {
    if (!(error <= TOLERANCE)) {
      throw new RunError(
        "mismatch",
        `round ${result.round}: the encrypted ${what} is ${error} from the plaintext one`,
      );
    }
  }
  return Math.max(...Object.values(errors));
}
