import { type Claim, judge, judgeLinear } from "../harness/claims.ts";
import { type Figure, lineFigure, type Series, seriesOf } from "../../lib/report/figure.ts";
import type { Experiment, Headline } from "../harness/experiment.ts";
import { formatNumber, median } from "../../lib/report/statistics.ts";
import { KEY_SIZES } from "../shared/cohort.ts";
import { times } from "../shared/runs.ts";
import { DESIGN, type Form, measurement, type ProofRow } from "./run.ts";

const PARTIES = { user: "User", server: "Server" } as const;
type Party = keyof typeof PARTIES;
type Value = (row: ProofRow, party: Party) => number;

const milliseconds: Value = (row, party) => row[`${party}_ms`];
const kilobytes: Value = (row, party) => row[`${party}_sent_bytes`] / 1e3;

/** Batching must save at least this factor of time at the largest dimension. */
const LEAST_SAVING = 4;

const FORMS: Readonly<Record<Form, string>> = {
  "per coordinate": "the paper's form",
  "batched": "our batched form",
};

/** A panel for each form and party: on the paper's scale, the batched lines would lie on the axis. */
function plotted(rows: readonly ProofRow[], value: Value): Series[] {
  return Object.entries(FORMS).flatMap(([form, title]) =>
    (Object.keys(PARTIES) as Party[]).flatMap((party) =>
      seriesOf(rows.filter((row) => row.form === form), {
        name: (row) => `${row.key_bits} bits`,
        x: (row) => row.dimension,
        y: (row) => value(row, party),
        style: () => ({ panel: `${PARTIES[party]}, ${title}` }),
      })
    )
  );
}

function figures(rows: readonly ProofRow[]): Figure[] {
  const x = { title: "Dimension of m", zero: true };
  const forms = "The paper's form has one proof for each coordinate, and ours has one for a " +
    "random combination of them all. Each panel has its own scale.";
  return [
    lineFigure({
      id: "figure1a",
      title: "Figure 1a. PPoPK: run time by dimension",
      caption: `${forms} Points are means, and whiskers span the repeats.`,
      x,
      y: { title: "Computing time (ms)" },
      series: plotted(rows, milliseconds),
    }),
    lineFigure({
      id: "figure1b",
      title: "Figure 1b. PPoPK: communication by dimension",
      caption:
        `${forms} Each party receives what the other sends. Both already hold m and its encryption.`,
      x,
      y: { title: "Sent (kB)" },
      series: plotted(rows, kilobytes),
    }),
  ];
}

/** For each key size and party, the median over the repeats at each dimension. */
function medians(
  rows: readonly ProofRow[],
  form: Form,
  value: Value,
): { points: { x: number; y: number }[] }[] {
  const byKey = Map.groupBy(rows.filter((row) => row.form === form), (row) => row.key_bits);
  return [...byKey.values()].flatMap((own) =>
    (Object.keys(PARTIES) as Party[]).map((party) => ({
      points: Array.from(
        Map.groupBy(own, (row) => row.dimension),
        ([x, repeats]) => ({ x, y: median(repeats.map((row) => value(row, party))) }),
      ),
    }))
  );
}

/** The least factor of time that batching saves at the largest dimension, for any party and key. */
function batching(rows: readonly ProofRow[]): { widest: number; saving: number } {
  const widest = Math.max(...rows.map(({ dimension }) => dimension));
  const atWidest = rows.filter(({ dimension }) => dimension === widest);
  const [papers, ours] = (["per coordinate", "batched"] as const)
    .map((form) => medians(atWidest, form, milliseconds).map(({ points }) => points[0].y));
  return { widest, saving: Math.min(...ours.map((time, i) => papers[i] / time)) };
}

function claims(rows: readonly ProofRow[]): Claim[] {
  const series = medians(rows, "per coordinate", milliseconds);
  const { widest, saving } = batching(rows);
  return [
    judgeLinear({
      id: "figure1-time-linear",
      claim:
        "PPoPK's run time grows almost linearly with the dimension, for the user and the server.",
      basis: "timing",
      series,
    }),
    judgeLinear({
      id: "figure1-bytes-linear",
      claim: "PPoPK's communication grows almost linearly with the dimension.",
      basis: "exact",
      series: medians(rows, "per coordinate", kilobytes),
    }),
    judge({
      id: "figure1-batching",
      origin: "ours",
      claim: "Our batched form of PPoPK is several times faster for a vector.",
      basis: "timing",
      measured: `at least ${times(saving)} faster at dimension ${widest}`,
      criterion:
        `at the largest dimension it is ${LEAST_SAVING}× faster or more, for either party ` +
        "and every key size",
      holds: saving >= LEAST_SAVING,
    }),
  ];
}

function headline(rows: readonly ProofRow[]): Headline {
  const { widest, saving } = batching(rows);
  return {
    rank: 7,
    sentence: `To prove what ${widest} encrypted numbers are, the paper's proof takes at least ` +
      `${formatNumber(saving, 2)} times as long as our batched one.`,
  };
}

export const figure1: Experiment<ProofRow> = {
  id: "figure1",
  title: "Figure 1: the proof of plaintext knowledge",
  origin: "paper",
  summary: "Algorithm 2 (PPoPK) between one user and the server, on a vector m of random 44-bit " +
    "values, with each party's own computing time and encoded messages. The per-coordinate form " +
    "sends the paper's messages, and the server checks their equations in one random combination. " +
    "The batched form sends one proof for the whole vector. The paper's plotted points are not " +
    "available, so the axes are ours. Verdicts on time use the median of the repeats. " +
    "The proofs take turns until each has run for 25 ms (in the paper profile, twice and for 50 ms), " +
    "and a repeat's best time stands.",
  measurement,
  usesData: false,
  scale: (profile) =>
    `dimensions up to ${DESIGN[profile].dimensions.at(-1)}, keys of ${
      KEY_SIZES.join(", ")
    } bits, ` +
    `${DESIGN[profile].repeats} repeats on random plaintexts`,
  figures,
  claims,
  headline,
};
