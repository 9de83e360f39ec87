import { drawFederation, type Random, seededRandom, type Split } from "../../data.ts";
import { checkAgainstReference, type Dataset, evaluate, simulate } from "../../mod.ts";
import { zeroModel } from "../../lib/learning/dataset.ts";
import { DEFAULT_LEARNING } from "../../lib/learning/settings.ts";
import type { Cell, Columns, Context, Measurement, RowOf } from "../harness/measurement.ts";
import { valuesOf } from "../harness/parameters.ts";
import { sum } from "../../lib/report/statistics.ts";
import * as declare from "../shared/parameters.ts";
import {
  type Configuration,
  CONFIGURATIONS,
  ENCRYPTED,
  HEADLINE,
  type Scale,
  SWEEP,
} from "./design.ts";
import { binLogits, logitsOf } from "./logits.ts";
import { type Cohort, DEFAULT_ALPHA, type Step, stepOf } from "./methods.ts";
import { corrupt } from "./noise.ts";

const COLUMNS = {
  /** `plaintext` and `encrypted` rows score a round's model; `logits` rows are a histogram. */
  part: "text",
  method: "text",
  noisy_share: "exact",
  flip_rate: "exact",
  alpha: "exact?",
  repeat: "exact",
  round: "exact?",
  test_loss: "rounded?",
  test_auc: "rounded?",
  noisy_weight: "rounded?",
  /** The encrypted model's distance from that of a separate plaintext run. */
  model_error: "rounded?",
  logit: "exact?",
  logit_share: "rounded?",
  polynomial_error: "rounded?",
} as const satisfies Columns;
export type LearningRow = RowOf<typeof COLUMNS>;

/** Of the sweeps in plaintext. The encrypted run keeps its sizes. */
const PARAMETERS = {
  users: declare.users((profile) => SWEEP[profile].users),
  samples: declare.samples((profile) => SWEEP[profile].samples),
  benchmarkSamples: declare.benchmarkSamples((profile) => SWEEP[profile].benchmarkSamples),
  rounds: declare.rounds((profile) => SWEEP[profile].rounds),
  repeats: declare.repeats((profile) => SWEEP[profile].repeats),
};

const BLANK = Object.fromEntries(Object.keys(COLUMNS).map((name) => [name, null]));

function rowOf(
  { method, noisyShare, flipRate, alpha }: Configuration,
  fields: Pick<LearningRow, "part" | "repeat"> & Partial<LearningRow>,
): LearningRow {
  return {
    ...BLANK,
    method,
    noisy_share: noisyShare,
    flip_rate: flipRate,
    alpha,
    ...fields,
  } as LearningRow;
}

function score({ model, weights }: Step, { noisy }: Cohort, test: Dataset): Partial<LearningRow> {
  const { loss, auc } = evaluate(model, test);
  return {
    test_loss: loss,
    test_auc: auc,
    noisy_weight: weights ? sum(weights.slice(0, noisy)) : null,
  };
}

function draw(data: Dataset, scale: Scale, random: Random): Split {
  // A small table of the user's own cannot spare the full number of test rows.
  const testSamples = Math.min(scale.testSamples, Math.ceil(data.rows.length / 4));
  return drawFederation(data, { ...scale, testSamples }, random);
}

function train({ method, alpha }: Configuration, cohort: Cohort, rounds: number): Step[] {
  const steps: Step[] = [];
  while (steps.length < rounds) {
    steps.push(stepOf(method, alpha, steps.at(-1)?.model ?? zeroModel(cohort.benchmark), cohort));
  }
  return steps;
}

/** Every configuration on one draw of the data, so that methods are compared on the same users. */
function sweep(repeat: number, { profile, set, seed, data, progress }: Context): LearningRow[] {
  const scale = { ...SWEEP[profile], ...valuesOf(PARAMETERS, profile, set) };
  const random = seededRandom(seed).fork(`learning ${repeat}`);
  const split = draw(data, scale, random);
  return CONFIGURATIONS.flatMap((configuration, index) => {
    const { method, alpha, noisyShare, flipRate } = configuration;
    progress(index / CONFIGURATIONS.length);
    const cohort = corrupt(split, configuration, random.fork("noise"));
    const steps = train(configuration, cohort, scale.rounds);
    const headline = noisyShare === HEADLINE.noisyShare && flipRate === HEADLINE.flipRate &&
      alpha === DEFAULT_ALPHA[method];
    const rounds = [...steps.entries()].slice(headline ? 0 : -1).map(([i, step]) =>
      rowOf(configuration, {
        part: "plaintext",
        repeat,
        round: i + 1,
        ...score(step, cohort, split.test),
      })
    );
    if (!headline || method !== "default") return rounds;
    const bins = binLogits(logitsOf(zeroModel(split.benchmark), steps, cohort));
    return rounds.concat(
      bins.map(({ centre, share, error }) =>
        rowOf(configuration, {
          part: "logits",
          repeat,
          logit: centre,
          logit_share: share,
          polynomial_error: error,
        })
      ),
    );
  });
}

/** Our default under the paper's protocol, beside a plaintext run that shares only its data. */
async function encrypted(
  { profile, seed, data, workers, progress }: Context,
): Promise<LearningRow[]> {
  const random = seededRandom(seed).fork("learning encrypted");
  const { rounds } = ENCRYPTED[profile];
  const split = draw(data, ENCRYPTED[profile], random);
  const cohort = corrupt(split, HEADLINE, random.fork("noise"));
  const users = split.users.map(({ name }, i) => ({ name, data: cohort.users[i] }));
  const configuration = {
    ...HEADLINE,
    noisyShare: cohort.noisy / users.length,
    method: "default",
    alpha: DEFAULT_ALPHA.default,
  } as const;
  const settings = { ...DEFAULT_LEARNING, protocol: "paper", keyBits: 1024 } as const;
  const inputs = { benchmark: split.benchmark, users, settings };
  using simulation = await simulate({ ...inputs, seed: `${seed}/learning`, workers });
  const rows: LearningRow[] = [];
  for (const [i, plain] of train(configuration, cohort, rounds).entries()) {
    progress((i + 0.5) / (rounds + 0.5), `round ${i + 1}`);
    const globalModel = simulation.model;
    const report = await simulation.round();
    checkAgainstReference(report, { ...inputs, globalModel });
    const step = { model: report.model, weights: report.users.map(({ weight }) => weight) };
    rows.push(rowOf(configuration, {
      part: "encrypted",
      repeat: 1,
      round: i + 1,
      ...score(step, cohort, split.test),
      model_error: Math.max(...plain.model.map((value, j) => Math.abs(value - report.model[j]))),
    }));
  }
  return rows;
}

/** A cell with no `repeat` is the encrypted run. */
export const measurement: Measurement<Cell & { readonly repeat?: number }, LearningRow> = {
  source: import.meta.url,
  columns: COLUMNS,
  parameters: PARAMETERS,
  cells: (profile, set) => [
    ...Array.from({ length: valuesOf(PARAMETERS, profile, set).repeats }, (_, i) => ({
      id: `plaintext-${i + 1}`,
      cost: profile === "quick" ? 0.4 : 3,
      repeat: i + 1,
    })),
    { id: "encrypted", cost: profile === "quick" ? 3 : 30 },
  ],
  run: ({ repeat }, context) => repeat ? sweep(repeat, context) : encrypted(context),
};
