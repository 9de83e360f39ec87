import { type Figure, lineFigure, type Series, seriesOf } from "../../lib/report/figure.ts";
import { formatPercent } from "../../lib/report/statistics.ts";
import { HEADLINE, TUNABLE } from "./design.ts";
import { BIN_WIDTH } from "./logits.ts";
import type { Method } from "./methods.ts";
import type { LearningRow } from "./run.ts";
import { atDefaultAlpha, atLastRound, METHOD_NAMES, under, variesNoisyShare } from "./select.ts";

const NOISY = `${formatPercent(HEADLINE.noisyShare, 0)} of the users`;
const SPREAD = "Computed in plaintext. Whiskers span the least and greatest over the seeds.";

/** FedAvg and the printed formula nearly coincide, so they differ in dash too. */
const DRAWN: readonly (readonly [Method, Series["dash"]])[] = [
  ["default", "solid"],
  ["fedavg", "solid"],
  ["printed", "dash"],
  ["focus", "solid"],
  ["central", "dot"],
];

const PANELS = {
  test_loss: {
    title: "Loss on the test rows",
    axis: { title: "Cross-entropy (nats)", zero: false },
  },
  test_auc: {
    title: "Area under the ROC curve on the test rows",
    axis: { title: "AUC", zero: false },
  },
  noisy_weight: {
    title: "Weight that the noisy users hold",
    axis: { title: "Share of weight (%)" },
  },
};

/** A panel for each of `columns`, with a line for each method. */
function comparison(
  text: Pick<Figure, "id" | "title" | "caption">,
  rows: readonly LearningRow[],
  x: { title: string; log?: boolean; of: (row: LearningRow) => number },
  columns: readonly (keyof typeof PANELS)[],
): Figure {
  const ordered = rows.toSorted((a, b) => x.of(a) - x.of(b));
  const series = columns.flatMap((column) =>
    DRAWN.flatMap(([method, dash]) =>
      seriesOf(ordered.filter((row) => row.method === method && row[column] !== null), {
        name: () => METHOD_NAMES[method],
        x: x.of,
        y: (row) => row[column]! * (column === "noisy_weight" ? 100 : 1),
        style: () => ({ dash, panel: PANELS[column].title }),
      })
    )
  );
  const panelAxes = Object.fromEntries(
    Object.values(PANELS).map(({ title, axis }) => [title, axis]),
  );
  return lineFigure({
    ...text,
    caption: `${text.caption} ${SPREAD}`,
    x,
    y: PANELS.test_loss.axis,
    panelAxes,
    series,
  });
}

function polynomialFigure(rows: readonly LearningRow[]): Figure {
  const bins = rows.filter(({ part }) => part === "logits").sort((a, b) => a.logit! - b.logit!);
  const repeats = new Set(bins.map(({ repeat }) => repeat)).size;
  const [shares, errors] = ["How often each logit occurs", "Polynomial loss minus true loss"];
  const series = (name: string, y: (row: LearningRow) => number): Series[] =>
    seriesOf(bins, { name: () => name, x: (row) => row.logit!, y, style: () => ({ panel: name }) });
  // A seed with no logit in a bin has no row for it, and still counts towards the bin's mean.
  const pooled = (row: LearningRow): number =>
    bins.reduce((share, bin) => share + (bin.logit === row.logit ? bin.logit_share! : 0), 0) /
    repeats;
  return lineFigure({
    id: "learning-polynomial",
    title: "The polynomial's error over the logits that occur",
    caption:
      `Every logit in LS and LL under our cross-entropy, with all labels flipped for ${NOISY}, in ` +
      `bins of ${BIN_WIDTH} over all seeds. The polynomial is fitted on [-4, 4]. Computed in plaintext.`,
    x: { title: "Logit" },
    y: { title: "Mean error (nats)" },
    panelAxes: { [shares]: { title: "Share of logits (%)", log: true } },
    series: [
      ...series(shares, (row) => 100 * pooled(row)),
      ...series(errors, (row) => row.polynomial_error!),
    ],
  });
}

function noisyShareFigure(final: readonly LearningRow[]): Figure {
  return comparison(
    {
      id: "learning-noisy-users",
      title: "The last round, by the share of noisy users",
      caption: "All labels of a noisy user are flipped.",
    },
    final.filter((row) => row.flip_rate === HEADLINE.flipRate),
    { title: "Noisy users (%)", of: (row) => 100 * row.noisy_share },
    ["test_loss", "noisy_weight"],
  );
}

export function figures(rows: readonly LearningRow[]): Figure[] {
  const final = atLastRound(atDefaultAlpha(rows));
  return [
    comparison(
      {
        id: "learning-rounds",
        title: "The model and the weights, round by round",
        caption: `All labels are flipped for ${NOISY}.`,
      },
      under(atDefaultAlpha(rows)),
      { title: "Round", of: (row) => row.round! },
      ["test_loss", "test_auc", "noisy_weight"],
    ),
    ...variesNoisyShare(rows) ? [noisyShareFigure(final)] : [],
    comparison(
      {
        id: "learning-flipped-labels",
        title: "The last round, by the share of labels flipped",
        caption: `Labels are flipped for ${NOISY}.`,
      },
      final.filter((row) => row.noisy_share === HEADLINE.noisyShare),
      { title: "A noisy user's flipped labels (%)", of: (row) => 100 * row.flip_rate },
      ["test_loss", "noisy_weight"],
    ),
    comparison(
      {
        id: "learning-alpha",
        title: "The last round, by α",
        caption: `All labels are flipped for ${NOISY}. FedAvg has no α, and is drawn level. ` +
          "The printed formula sums its losses, so it needs an α that grows with the samples.",
      },
      under(atLastRound(rows)).flatMap((row, _, all) => {
        if (TUNABLE.includes(row.method as Method)) return [row];
        const alphas = all.flatMap(({ alpha }) => alpha ?? []);
        const ends = [Math.min(...alphas), Math.max(...alphas)];
        return row.method === "fedavg" ? ends.map((alpha) => ({ ...row, alpha })) : [];
      }),
      { title: "α", log: true, of: (row) => row.alpha! },
      ["test_loss", "noisy_weight"],
    ),
    polynomialFigure(rows),
  ];
}
