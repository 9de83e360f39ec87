import { type Claim, judgeLinear } from "../harness/claims.ts";
import type { Experiment } from "../harness/experiment.ts";
import { type Figure, lineFigure, type Series, seriesOf } from "../../lib/report/figure.ts";
import { PAPER_SIZE } from "../shared/cohort.ts";
import { costOf, FIRST_PHASE, type Run, runsOf } from "../shared/runs.ts";
import { DESIGN, type FirstPhaseRow, measurement, USERS } from "./run.ts";

const userSeconds = (run: Run): number => costOf(run, "user", FIRST_PHASE).seconds;
const serverSeconds = (run: Run): number => costOf(run, "server", FIRST_PHASE).seconds / run.users;
const megabytes = (run: Run): number => costOf(run, "user", FIRST_PHASE).megabytes;

function byKeySize(
  rows: readonly FirstPhaseRow[],
  y: (run: Run) => number,
  panel?: string,
): Series[] {
  return seriesOf(runsOf(rows), {
    name: (run) => `${run.key_bits} bits`,
    x: (run) => run.samples,
    y,
    style: () => ({ panel }),
  });
}

function figures(rows: readonly FirstPhaseRow[]): Figure[] {
  const x = { title: "Samples in the user's data set", zero: true };
  const intercept =
    "The benchmark's samples cost the same at every point, so no line starts at zero.";
  return [
    lineFigure({
      id: "figure2a",
      title: "Figure 2a. The first phase: run time for each user",
      caption: `CompE and PoKE, for one user. Whiskers span the repeats, if any. ${intercept}`,
      x,
      y: { title: "Computing time (s)" },
      series: [
        ...byKeySize(rows, userSeconds, "User"),
        ...byKeySize(rows, serverSeconds, "Server, for each user"),
      ],
    }),
    lineFigure({
      id: "figure2b",
      title: "Figure 2b. The first phase: communication for each user",
      caption: `CompE and PoKE, without Setup's upload of the encrypted data. ${intercept}`,
      x,
      y: { title: "Sent and received (MB)" },
      series: byKeySize(rows, megabytes),
    }),
  ];
}

function claims(rows: readonly FirstPhaseRow[]): Claim[] {
  const most = Math.max(...rows.map(({ samples }) => samples));
  return [
    judgeLinear({
      id: "figure2-time-linear",
      claim: "A user's run time in the first phase grows linearly with its number of samples.",
      basis: "timing",
      incomparable: most < PAPER_SIZE.samples
        ? `it is for hundreds of samples, and at ${most} or fewer the times are too short to fit`
        : undefined,
      series: byKeySize(rows, userSeconds),
    }),
    judgeLinear({
      id: "figure2-bytes-linear",
      claim: "A user's communication in the first phase grows linearly with its number of samples.",
      basis: "exact",
      series: byKeySize(rows, megabytes),
    }),
  ];
}

export const figure2: Experiment<FirstPhaseRow> = {
  id: "figure2",
  title: "Figure 2: evaluating data disparity",
  origin: "paper",
  summary: "The cost of CompE and PoKE for one user, by its number of samples and the key size. " +
    "Each point is a whole round, checked against the plaintext reference. The first phase is " +
    "between the server and one user, so a few users suffice. Rounds start from the model of one " +
    "plaintext round, as a zero model would make the server's exponents trivial. The paper's " +
    "plotted points are not available, so the axes are ours.",
  measurement,
  scale: (profile) =>
    `${USERS} users of up to ${DESIGN[profile].samples.at(-1)} samples, ` +
    `${DESIGN[profile].benchmarkSamples} benchmark samples`,
  figures,
  claims,
};
