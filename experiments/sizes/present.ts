import { type Figure, lineFigure, seriesOf } from "../../lib/report/figure.ts";
import { formatNumber } from "../../lib/report/statistics.ts";
import { MOST_PARAMETERS_BY_PAILLIER } from "../../lib/protocol/resolve.ts";
import { type Claim, judge } from "../harness/claims.ts";
import type { Experiment, Headline } from "../harness/experiment.ts";
import { times } from "../shared/runs.ts";
import { DESIGN, KEY_BITS, measurement, type SizeRow } from "./run.ts";

const NAMES: Readonly<Record<string, string>> = { paillier: "Paillier", lattice: "Lattice" };
/** Four bytes down and six up, and a little for each piece's envelope. */
const MOST_BYTES_EACH = 10.01;

function figures(rows: readonly SizeRow[]): Figure[] {
  const panels: [title: string, axis: string, value: (row: SizeRow) => number][] = [
    ["A user's computing time", "Seconds", (row) => row.user_ms / 1e3],
    ["The server's, for each user", "Seconds", (row) => row.server_ms / 1e3],
    ["A user's traffic, both ways", "MB", (row) => row.bytes / 1e6],
  ];
  return [lineFigure({
    id: "sizes",
    title: "What a round costs as the model grows",
    caption:
      "Paillier pays three ciphertexts for each parameter. The lattice carrier pays a fixed " +
      "price for its key and its sketch, and then little for each parameter. Both axes are logarithmic.",
    x: { title: "Parameters", log: true },
    y: { title: "Seconds", log: true },
    panelAxes: Object.fromEntries(panels.map(([panel, title]) => [panel, { title, log: true }])),
    series: panels.flatMap(([panel, , y]) =>
      seriesOf(rows, {
        name: (row) => NAMES[row.carrier],
        x: (row) => row.parameters,
        y,
        style: () => ({ panel }),
      })
    ),
  })];
}

function claims(rows: readonly SizeRow[]): Claim[] {
  const of = (carrier: string): SizeRow[] => rows.filter((row) => row.carrier === carrier);
  const [smallest, largest] = [of("lattice")[0], of("lattice").at(-1)!];
  const bytesEach = (largest.bytes - smallest.bytes) / (largest.parameters - smallest.parameters);
  const [exact, sketched] = ["paillier", "lattice"]
    .map((carrier) => of(carrier).find((row) => row.parameters === MOST_PARAMETERS_BY_PAILLIER));
  const saving = exact && sketched &&
    Math.min(exact.user_ms / sketched.user_ms, exact.bytes / sketched.bytes);
  return [
    judge({
      id: "sizes-bytes",
      claim: "Under the lattice carrier, a further float32 parameter costs a user ten bytes.",
      basis: "exact",
      measured: `${formatNumber(bytesEach)} bytes`,
      criterion: `at most ${MOST_BYTES_EACH} both ways, from the smallest model to the largest`,
      holds: bytesEach <= MOST_BYTES_EACH,
    }),
    judge({
      id: "sizes-switch",
      claim: "Where the lattice carrier takes over, it is already the cheaper one for a user.",
      basis: "timing",
      measured: saving ? `${times(saving)} cheaper or more` : "not measured",
      criterion: "at 10,000 parameters it takes less time and fewer bytes",
      holds: (saving ?? 0) > 1,
      incomparable: saving ? undefined : "this run has no model of that size",
    }),
  ];
}

function headline(rows: readonly SizeRow[]): Headline {
  const { parameters, user_ms, bytes } = rows.findLast(({ carrier }) => carrier === "lattice")!;
  return {
    rank: 4.5,
    sentence: `With the lattice carrier, a round of ${parameters.toLocaleString("en-US")} ` +
      `parameters takes a user ${formatNumber(user_ms / 1e3, 2)} seconds besides its training.`,
    sequel: [`That user sends and receives ${formatNumber(bytes / 1e6, 2)} MB.`],
  };
}

export const sizes: Experiment<SizeRow> = {
  id: "sizes",
  title: "Large models: the two carriers",
  origin: "ours",
  summary: "One round under gain with three users, by each carrier, for models of growing size. " +
    "The learner costs next to nothing, so the times are the protocol's. Every round is checked " +
    "against the same round in plaintext. Each point is one run.",
  measurement,
  usesData: false,
  scale: (profile) =>
    `3 users, up to ${
      DESIGN[profile].parameters.at(-1)!.toLocaleString("en-US")
    } parameters, keys of ${KEY_BITS} bits`,
  figures,
  claims,
  headline,
};
