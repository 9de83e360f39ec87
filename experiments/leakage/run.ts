import { range } from "../../lib/math/integers.ts";
import { type Random, seededRandom } from "../../lib/math/random.ts";
import { sum } from "../../lib/report/statistics.ts";
import { evaluate } from "../../mod.ts";
import type { Cell, Columns, Context, Measurement, RowOf } from "../harness/measurement.ts";
import { type Parameter, valuesOf } from "../harness/parameters.ts";
import { corrupt } from "../robustness/attacks.ts";
import { deal, pooled, populate, type Population } from "../robustness/splits.ts";
import * as declare from "../shared/parameters.ts";
import { audit, withHalfTheNoise } from "./canary.ts";
import {
  EPSILONS,
  EVERY_OBSERVER,
  type FederationName,
  FEDERATIONS,
  LOOSE_EPSILON,
  type Scale,
  SCALES,
  STRICT_EPSILON,
} from "./design.ts";
import { rebuildEncrypted } from "./encrypted.ts";
import { exampleRow } from "./example.ts";
import { federate, rhoAt, usualJob } from "./federation.ts";
import { inferMembership } from "./membership.ts";
import { rebuildRows, rowsIn, type Targets } from "./rebuild.ts";

const COLUMNS = {
  /** `learning`, `membership`, `audit`, `fault`, `rebuilding`, `encrypted` or `example`. */
  part: "text",
  /** An observer; under `learning` a federation, and under `example` a feature. */
  subject: "text",
  /** Empty for no privacy. */
  epsilon: "exact?",
  repeat: "exact",
  /** What `value` is: `loss`, `flipped_weight`, `auc`, `direct`, `gaussian`, `rows` or `guess`. */
  quantity: "text",
  value: "rounded",
  /** The null control; beside a loss that of the benchmark alone, and beside a guess the truth. */
  control: "rounded?",
  /** The rows at stake: the users', or the candidates for membership. */
  rows: "exact?",
} as const satisfies Columns;
export type LeakageRow = RowOf<typeof COLUMNS>;
type Finding = Omit<LeakageRow, "part" | "repeat">;

function size(name: keyof Scale, help: string, min: number, max: number): Parameter<number> {
  return { help, min, max, usual: (profile) => SCALES[profile][name] };
}

const PARAMETERS = {
  epsilons: { help: "budgets, besides none", min: 0.01, max: 1000, step: 0, usual: () => EPSILONS },
  repeats: declare.repeats((profile) => SCALES[profile].repeats),
  trainings: size("trainings", "trainings for membership inference", 20, 20_000),
  canaries: size("canaries", "trainings with the canary, and without", 20, 200_000),
  units: size("units", "hidden units of the crafted network", 1, 3000),
  encryptedUnits: size("encryptedUnits", "the same, under encryption", 1, 3000),
};

/** Users from whom those beside the victim are drawn, and two whose rows are the candidates. */
const CROWD = 40;
const LEAST_CROWD = FEDERATIONS.small.users + 1;

/** What a part has to work with. Its `random` is the same at every ε, and so are its rows. */
interface Setting extends Context {
  readonly scale: Scale;
  readonly epsilon: number | null;
  readonly random: Random;
}

function draw(name: FederationName, { data, random }: Setting, users?: number): Population {
  const sizes = { ...FEDERATIONS[name], ...users && { users } };
  return populate(deal(data, "even", sizes, random.fork(name)), sizes.benchmark);
}

function targetsOf(setting: Setting): Targets {
  const count = FEDERATIONS.small.users;
  const { benchmark, users } = draw("small", setting, 2 * count);
  return { benchmark, users: users.slice(0, count), strangers: users.slice(count) };
}

function learning(setting: Setting, epsilons: readonly (number | null)[]): Finding[] {
  return (Object.keys(FEDERATIONS) as FederationName[]).flatMap((subject) => {
    const [population, { flipped }] = [draw(subject, setting), FEDERATIONS[subject]];
    const { members } = corrupt(population, "flipped", flipped, setting.random);
    const [job, { benchmark, test }] = [usualJob(population.benchmark), population];
    const alone = federate(job, [{ data: benchmark }], setting.random).at(-1)!;
    const [control, rows] = [evaluate(alone.model, test).loss, rowsIn(population.users)];
    return epsilons.flatMap((epsilon) => {
      const users = members.map(({ data }) => ({ data, rho: rhoAt(epsilon) }));
      const rounds = federate(job, users, setting.random.fork(`${subject} ${epsilon}`));
      const share = sum(rounds.flatMap(({ weights }) => weights.slice(0, flipped))) / job.rounds;
      const common = { subject, epsilon, rows };
      return [
        { ...common, quantity: "loss", value: evaluate(rounds.at(-1)!.model, test).loss, control },
        ...flipped ? [{ ...common, quantity: "flipped_weight", value: share, control: null }] : [],
      ];
    });
  });
}

function auditAt(rho: number | undefined, { epsilon, scale, random }: Setting): Finding[] {
  const results = audit(rho, scale.canaries, random.fork(`${epsilon}`));
  return EVERY_OBSERVER.flatMap((subject) =>
    (["direct", "gaussian"] as const).map((quantity) => {
      const [value, control] = [
        results[subject].found[quantity],
        results[subject].control[quantity],
      ];
      return { subject, epsilon, quantity, value, control, rows: null };
    })
  );
}

const ATTACKS = {
  membership(setting) {
    const { epsilon, scale: { trainings }, random } = setting;
    // A small table has rows for fewer users.
    const count = Math.max(LEAST_CROWD, Math.min(CROWD, Math.floor(setting.data.rows.length / 50)));
    const { benchmark, users } = draw("small", setting, count);
    const people = { candidates: pooled(users.slice(0, 2)), crowd: users.slice(2) };
    const effort = { rho: rhoAt(epsilon), trainings };
    const results = inferMembership(usualJob(benchmark), people, effort, random.fork(`${epsilon}`));
    return EVERY_OBSERVER.map((subject) => {
      const [{ found: value, control }, rows] = [results[subject], people.candidates.rows.length];
      return { subject, epsilon, quantity: "auc", value, control, rows };
    });
  },
  audit: (setting) => auditAt(rhoAt(setting.epsilon), setting),
  fault: (setting) => auditAt(withHalfTheNoise(rhoAt(setting.epsilon)!), setting),
  rebuilding(setting) {
    const { epsilon, scale: { units }, random } = setting;
    const results = rebuildRows(targetsOf(setting), { rho: rhoAt(epsilon), units }, random);
    return EVERY_OBSERVER.map((subject) => {
      const { found: value, control, of: rows } = results[subject];
      return { subject, epsilon, quantity: "rows", value, control, rows };
    });
  },
  async encrypted(setting) {
    const [{ epsilon, scale, random }, targets] = [setting, targetsOf(setting)];
    const effort = { epsilon, units: scale.encryptedUnits };
    const { found: value, control } = await rebuildEncrypted(targets, effort, random, setting);
    const rows = rowsIn(targets.users);
    return [{ subject: "sums", epsilon, quantity: "rows", value, control, rows }];
  },
  example({ epsilon, random }) {
    const { features, truth, guess } = exampleRow(rhoAt(epsilon), random);
    return features.map((subject, j) => (
      { subject, epsilon, quantity: "guess", value: guess[j], control: truth[j], rows: null }
    ));
  },
} satisfies Record<string, (setting: Setting) => Finding[] | Promise<Finding[]>>;

interface LeakageCell extends Cell {
  readonly part: keyof typeof ATTACKS | "learning";
  readonly epsilon: number | null;
  readonly repeat: number;
}

export const measurement: Measurement<LeakageCell, LeakageRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  parameters: PARAMETERS,
  cells(profile, set) {
    const { epsilons, repeats } = valuesOf(PARAMETERS, profile, set);
    const at = (
      part: LeakageCell["part"],
      seconds: number,
      budgets: (number | null)[],
    ): LeakageCell[] =>
      budgets.map((epsilon): LeakageCell => {
        const cost = profile === "paper" ? seconds : seconds / 8;
        return { id: `${part}-${epsilon ?? "none"}`, cost, part, epsilon, repeat: 1 };
      });
    return [
      ...range(1, repeats).map((repeat): LeakageCell => (
        { id: `learning-${repeat}`, cost: 1, part: "learning", epsilon: null, repeat }
      )),
      ...at("membership", 8, [null, ...epsilons]),
      ...at("audit", 5, [null, ...epsilons]),
      ...at("fault", 5, [STRICT_EPSILON]),
      ...at("rebuilding", 2, [null, ...epsilons]),
      ...at("encrypted", 8, [null, LOOSE_EPSILON]),
      ...at("example", 0.5, [null, LOOSE_EPSILON]),
    ];
  },
  async run({ part, epsilon, repeat }, context) {
    const scale = valuesOf(PARAMETERS, context.profile, context.set);
    const random = seededRandom(context.seed).fork(`leakage ${part} ${repeat}`);
    const setting = { ...context, scale, epsilon, random };
    const findings = part === "learning"
      ? learning(setting, [null, ...scale.epsilons])
      : await ATTACKS[part](setting);
    return findings.map((finding) => ({ part, repeat, ...finding }));
  },
};
