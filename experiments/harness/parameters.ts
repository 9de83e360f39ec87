// The sizes and settings of a run: those of a profile, and those that `--set` changes.
import { InputError } from "../../mod.ts";

/** `quick` makes everything at reduced scale; `paper` at the paper's. */
export type Profile = "quick" | "paper";
export const PROFILES: readonly Profile[] = ["quick", "paper"];

/** One size or setting: a number, or a list of numbers to sweep. */
export interface Parameter<Value extends number | readonly number[] = number | readonly number[]> {
  /** A few words for `--help`. */
  readonly help: string;
  /** The least value allowed. */
  readonly min: number;
  /** The greatest. */
  readonly max: number;
  /** Values are multiples of this: 1 by default, and 0 for any number. */
  readonly step?: number;
  /** Its value in a profile. */
  usual(profile: Profile): Value;
}

/**
 * An experiment's parameters, by name.
 * @internal
 */
export type Parameters = Readonly<Record<string, Parameter>>;

/** What a custom run changes: a value, or a list, for each parameter's name. */
export type Changes = Readonly<Record<string, number | readonly number[]>>;

/**
 * The value of each parameter in a run.
 * @internal
 */
export type ValuesOf<P extends Parameters> = {
  readonly [Name in keyof P]: ReturnType<P[Name]["usual"]>;
};

/** The profile's values, but for those that the run sets. */
export function valuesOf<P extends Parameters>(
  parameters: P,
  profile: Profile,
  set: Changes = {},
): ValuesOf<P> {
  return Object.fromEntries(
    Object.entries(parameters).map(([name, parameter]) => {
      const usual = parameter.usual(profile);
      if (!Object.hasOwn(set, name)) return [name, usual];
      const given = [set[name]].flat();
      return [name, typeof usual === "number" ? given[0] : given];
    }),
  ) as ValuesOf<P>;
}

/** Reads `NAME=VALUE,…` words. */
export function parseChanges(words: readonly string[]): Changes {
  const changes = new Map<string, number[]>();
  for (const word of words) {
    const [, name, list] = word.match(/^(\w+)=(.+)$/) ?? [];
    const values = list?.split(",").map((text) => text.trim() === "" ? NaN : Number(text));
    if (!values?.every(Number.isFinite)) {
      throw new InputError(`--set needs NAME=NUMBER or NAME=NUMBER,NUMBER,…, not "${word}"`);
    }
    if (changes.has(name)) {
      throw new InputError(`--set gives ${name} twice; list its values with commas`);
    }
    changes.set(name, values);
  }
  return Object.fromEntries(changes);
}

/** The one form of equal changes: names in order, and each a rising list. Undefined if there are none. */
export function normalised(set: Changes = {}): Record<string, number[]> | undefined {
  const entries = Object.keys(set).sort()
    .map((name) => [name, [...new Set([set[name]].flat())].sort((a, b) => a - b)]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Refuses changes that the experiment `id` does not declare, or cannot take. */
export function checkChanges(id: string, parameters: Parameters, set: Changes): void {
  for (const [name, given] of Object.entries(set)) {
    if (!Object.hasOwn(parameters, name)) {
      const known = Object.keys(parameters).join(", ");
      throw new InputError(
        `${id} has no parameter "${name}"${known ? `; it has ${known}` : ", nor any other"}`,
      );
    }
    const [{ min, max, step = 1, usual }, values] = [parameters[name], [given].flat()];
    const sweeps = typeof usual("quick") !== "number";
    if (values.length === 0 || (values.length > 1 && !sweeps)) {
      throw new InputError(
        `${id} takes ${sweeps ? "a value or more" : "one value"} for ${name}, not ${values.length}`,
      );
    }
    const wrong = values.findIndex((x) =>
      !(x >= min && x <= max && (step === 0 || x % step === 0))
    );
    if (wrong < 0) continue;
    const kind = step === 0 ? "a number" : step === 1 ? "a whole number" : `a multiple of ${step}`;
    throw new InputError(
      `${name} of ${id} must be ${kind} from ${min} to ${max}, not ${values[wrong]}`,
    );
  }
}

/** As `--set` takes them: `users=10,20 keyBits=2048`. */
export function describeValues(values: Changes): string {
  return Object.entries(values).map(([name, value]) => `${name}=${value}`).join(" ");
}
