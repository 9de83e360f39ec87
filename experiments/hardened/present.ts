import type { Step } from "../../mod.ts";
import { STEPS } from "../../lib/wire/roll_call.ts";
import { type Figure, lineFigure, seriesOf } from "../../lib/report/figure.ts";
import type { Experiment, Headline } from "../harness/experiment.ts";
import { formatNumber } from "../../lib/report/statistics.ts";
import type { Table } from "../../lib/report/table.ts";
import { PAPER_SIZE } from "../shared/cohort.ts";
import { type Cost, costOf, FIRST_PHASE, formatCost, ROUND, times } from "../shared/runs.ts";
import { claims } from "./claims.ts";
import { DESIGN, PROTOCOLS, SWEEP_USERS } from "./design.ts";
import { type HardenedRow, measurement } from "./run.ts";
import { perUser, savingOf, sweepOf, timedRuns } from "./select.ts";

const PANELS: Readonly<Record<string, readonly Step[]>> = {
  "First phase, each round": FIRST_PHASE,
  "Setup, once": ["Setup"],
};

const SPANS: Readonly<Record<string, readonly Step[]>> = {
  ...Object.fromEntries(STEPS.map((step) => [step, [step]])),
  "First phase (CompE, PoKE)": FIRST_PHASE,
  "Round (all but Setup)": ROUND,
};

function figure(
  rows: readonly HardenedRow[],
  part: "samples" | "features",
  quantity: keyof Cost,
): Figure {
  const runs = timedRuns(rows, part);
  const { samples, features } = runs[0];
  const timing = quantity === "seconds";
  const caption = [
    "One user and the server's work on that user, on logarithmic axes.",
    part === "samples"
      ? `There are ${features} features.`
      : `The user and the benchmark have ${samples} samples each. With d features and n samples, ` +
        "hardened uploads (d + 1)(d + 4)/2 ciphertexts and paper n(d + 1), so hardened's Setup is " +
        `larger beyond 2n − 4 features, here ${2 * samples - 4}.`,
    timing && runs.some(({ round }) => round > 1) && "Whiskers span the timed rounds.",
  ];
  return lineFigure({
    id: `hardened-${part}-${timing ? "time" : "bytes"}`,
    title: `hardened beside paper: ${timing ? "CPU time" : "communication"} by ${part}`,
    caption: caption.filter(Boolean).join(" "),
    x: {
      title: part === "samples" ? "Samples of the user, and as many in the benchmark" : "Features",
      log: true,
    },
    y: { title: timing ? "Computing time (s)" : "Sent and received (MB)", log: true },
    series: Object.entries(PANELS).flatMap(([panel, steps]) =>
      seriesOf(runs, {
        name: (run) => run.protocol,
        x: (run) => run[part],
        y: (run) => perUser([run], steps)[quantity],
        style: () => ({ panel }),
      })
    ),
  });
}

function stepTable(rows: readonly HardenedRow[]): Table {
  const sweep = sweepOf(rows, "samples");
  const samples = sweep.has(PAPER_SIZE.samples) ? PAPER_SIZE.samples : Math.max(...sweep.keys());
  const pair = sweep.get(samples)!;
  return {
    id: "hardened",
    title: `Both protocols at ${samples} + ${samples} samples`,
    caption: "Seconds / MB for one user and the server's work on that user. A saving below 1× is " +
      `a loss. Init and WAgg grow with the number of users, of whom there are ${SWEEP_USERS} here.`,
    header: ["Step", ...PROTOCOLS, "Saving"],
    rows: Object.entries(SPANS).map(([name, steps]) => [
      name,
      ...PROTOCOLS.map((protocol) => formatCost(perUser(pair[protocol], steps))),
      formatCost(savingOf(pair, steps), times),
    ]),
  };
}

function roundTable(rows: readonly HardenedRow[]): Table {
  const [run] = timedRuns(rows, "whole round");
  return {
    id: "hardened-round",
    title: `One round of hardened with ${run.users} users of ${run.samples} samples`,
    caption: "Seconds / MB, as in Table 1: the mean user, and the server's total. With Setup, it " +
      `took ${formatNumber(run.wall_seconds!)} s by the wall clock.`,
    header: ["Step", "User", "Server"],
    rows: Object.entries(SPANS).map(([name, steps]) => [
      name,
      formatCost(costOf(run, "user", steps)),
      formatCost(costOf(run, "server", steps)),
    ]),
  };
}

function headline(rows: readonly HardenedRow[]): Headline {
  const sweep = sweepOf(rows, "samples");
  const pair = sweep.get(PAPER_SIZE.samples) ?? [...sweep.values()].at(-1)!;
  const { seconds, megabytes } = savingOf(pair, FIRST_PHASE);
  const [{ samples, features }] = pair.paper;
  return {
    rank: 5,
    sentence: `To find the weights, the paper's protocol takes ${formatNumber(seconds, 2)} times ` +
      `as long as our hardened one, and sends ${formatNumber(megabytes, 2)} times the bytes.`,
    sequel: [`That is for users with ${samples} samples of ${features} features.`],
  };
}

export const hardened: Experiment<HardenedRow> = {
  id: "hardened",
  title: "What does the hardened protocol cost?",
  origin: "ours",
  summary:
    "Both protocols run on the same users with 1024-bit keys, taking turns, from the model " +
    "of one plaintext round. A first round, in which one user drops out, compares their results " +
    "and warms up the workers; the later ones are timed. hardened works on the data's moments, " +
    "which are sums of products of features. Their number does not depend on the samples, but " +
    "grows with the square of the features. To vary the features, the " +
    "data's columns are cut or repeated, and the samples are few so that the break-even point is " +
    "within reach; it moves out as they grow. Every round is checked against the plaintext reference.",
  measurement,
  scale(profile) {
    const { samples, features, wholeRound } = DESIGN[profile];
    return `sweeps of ${SWEEP_USERS} users to ${samples.at(-1)} samples and ${features.at(-1)} ` +
      `features, a whole round of ${wholeRound.users} users, 1024-bit keys`;
  },
  figures: (rows) =>
    (["samples", "features"] as const).flatMap((part) => [
      figure(rows, part, "seconds"),
      figure(rows, part, "megabytes"),
    ]),
  tables: (rows) => [stepTable(rows), roundTable(rows)],
  claims,
  headline,
};
