/**
 * The diagram of a round, for report.html and the README. To renew the README's:
 * `deno run lib/report/diagram.ts > docs/round.svg`.
 *
 * @module
 */
import type { Step } from "../wire/roll_call.ts";
import { escapeHtml } from "./escape.ts";
import { wrapText } from "./text_metrics.ts";

/** What one protocol does in a step, and what the server has seen by its end. */
type Way = readonly [does: string, serverSees: string];

interface Stage {
  readonly name: string;
  /** What both protocols do. */
  readonly action: string;
  readonly paper: Way;
  readonly ours: Way;
}

export const STAGES: Readonly<Record<Step, Stage>> = {
  Setup: {
    name: "once, before the rounds",
    action: "Each user makes a key. The server can compute on what is encrypted under it, but " +
      "cannot read it.",
    paper: ["Each user uploads its samples, encrypted.", "how many samples each user has"],
    ours: ["No samples are uploaded.", "how many samples each user has"],
  },
  Init: {
    name: "agree on masks",
    action: "Users agree on masks: random numbers that hide what each sends, and that come off " +
      "only the sum of all.",
    paper: ["Each user uploads its mask, encrypted, and is taken at its word.", "who takes part"],
    ours: ["Each user also proves that this mask is the agreed one.", "who takes part"],
  },
  CompE: {
    name: "compute a score",
    action: "Each user trains the shared model on its own data, and uploads the result " +
      "encrypted. The server scores it without reading it.",
    paper: [
      "The score, E, adds two errors: the user's model on the benchmark, and the shared model on " +
      "the user's data.",
      "nothing readable",
    ],
    ours: [
      "The score is how much the user's change to the model helps on the benchmark. The change " +
      "is proved small.",
      "nothing readable",
    ],
  },
  PoKE: {
    name: "prove the score",
    action: "The user decrypts its score, and proves that it claims no better one. A better " +
      "score earns more weight.",
    paper: ["It reports the exact score. Weights can be very far apart.", "each exact score"],
    ours: ["It reports only a rough grade, its level. Weights are small.", "each level"],
  },
  PoKM: {
    name: "prove the model",
    action: "The user uploads weight × result + mask, and proves that this is the result that " +
      "was scored.",
    paper: ["It takes a proof for each number in the model.", "numbers that look random"],
    ours: ["One proof covers all the numbers.", "numbers that look random"],
  },
  WAgg: {
    name: "weighted aggregation",
    action: "Users help to take the masks off the sum, even if some have dropped out. The " +
      "weighted mean gives the next shared model.",
    paper: [
      "Exact weights can let the server split a sum of few users into their models.",
      "the weighted sum",
    ],
    ours: [
      "Small weights prevent that split. To hide its samples too, a user can add noise.",
      "the weighted sum",
    ],
  },
};

const PREFACE = "Users train one shared model, and each keeps its own data. The server has a " +
  "benchmark: a few samples that it trusts. It averages the users' models, and gives the better " +
  "ones more weight. Our default is the protocol that we call “hardened”, with the weights that we call “gain”.";
const FOOTNOTE = "Init to WAgg repeat each round. A user sees the shared model, who takes part, " +
  "and its own score and weight. This is what is seen if everyone follows the protocol.";

// Every word stands on a fill of the drawing's own, so the page behind it may be light or dark.
const [INK, FAINT] = ["#1f2328", "#4b535d"];
const PROTOCOLS = [
  { key: "paper", name: "The paper", fill: "#fdf0dc", ink: "#8a4600" },
  { key: "ours", name: "Our default", fill: "#e3f1fa", ink: "#005a8e" },
] as const;
const [SIZE, LINE, PAD, GAP, GUTTER] = [14, 18, 10, 16, 4];
/** Where Arial is missing, the font that stands in for it is about this wide. */
const WIDEST_SIZE = 1.14 * SIZE;

interface Paragraph {
  readonly text: string;
  readonly ink?: string;
  readonly bold?: boolean;
}

interface Card {
  readonly width: number;
  readonly fill: string;
  readonly paragraphs: readonly Paragraph[];
}

/** Cards side by side from `top`, all as high as the fullest. */
function cardRow(cards: readonly Card[], top: number): { svg: string; bottom: number } {
  const texts = cards.map(({ paragraphs, width }) =>
    paragraphs.flatMap((one) =>
      wrapText(one.text, WIDEST_SIZE, width - 2 * PAD).map((text) => ({ ...one, text }))
    )
  );
  const height = 2 * PAD + LINE * Math.max(...texts.map(({ length }) => length));
  const svg = cards.flatMap(({ width, fill }, i) => {
    const x = cards.slice(0, i).reduce((left, card) => left + card.width + GUTTER, PAD);
    return [
      `<rect x="${x}" y="${top}" width="${width}" height="${height}" rx="6" fill="${fill}"/>`,
      ...texts[i].map(({ text, ink, bold }, j) =>
        `<text x="${x + PAD}" y="${top + PAD + SIZE + LINE * j}"${ink ? ` fill="${ink}"` : ""}` +
        `${bold ? ' font-weight="bold"' : ""}>${escapeHtml(text)}</text>`
      ),
    ];
  });
  return { svg: svg.join("\n"), bottom: top + height };
}

/** `wide` has each step beside the two protocols. `narrow`, for a phone, has it above them. */
export function roundDiagram(shape: "wide" | "narrow" = "wide"): string {
  const wide = shape === "wide";
  const [width, side] = wide ? [900, 284] : [360, 168];
  const full = width - 2 * PAD;
  const common = wide ? full - 2 * (side + GUTTER) : full;
  const parts: string[] = [];
  let y = PAD / 2;
  function addRow(...cards: Card[]): void {
    const { svg, bottom } = cardRow(cards, y);
    parts.push(svg);
    y = bottom + GUTTER;
  }

  addRow({ width: full, fill: "none", paragraphs: [{ text: PREFACE }] });
  const title = (text: string, fill: string, width: number): Card => (
    { width, fill, paragraphs: [{ text, ink: "#fff", bold: true }] }
  );
  if (wide) {
    addRow(
      title("In both", FAINT, common),
      ...PROTOCOLS.map(({ name, ink }) => title(name, ink, side)),
    );
  }
  for (const [i, [step, stage]] of Object.entries(STAGES).entries()) {
    if (i > 0) {
      parts.push(`<path d="M${PAD + common / 2 - 8} ${y}h16l-8 9z" fill="${FAINT}"/>`);
      y += GAP - GUTTER;
    }
    const paragraphs = [{ text: `${step}: ${stage.name}`, bold: true }, { text: stage.action }];
    const shared = { width: common, fill: "#eceef1", paragraphs };
    const ways = PROTOCOLS.map(({ key, name, fill, ink }) => ({
      width: side,
      fill,
      paragraphs: [
        ...wide ? [] : [{ text: name, ink, bold: true }],
        { text: stage[key][0] },
        { text: `The server sees ${stage[key][1]}.`, ink },
      ],
    }));
    for (const cards of wide ? [[shared, ...ways]] : [[shared], ways]) addRow(...cards);
  }
  addRow({ width: full, fill: "none", paragraphs: [{ text: FOOTNOTE, ink: FAINT }] });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${y}" ` +
    `viewBox="0 0 ${width} ${y}" font-size="${SIZE}" fill="${INK}" ` +
    `font-family="Arial, Helvetica, 'Liberation Sans', sans-serif">
<title>The steps of a round in the paper's protocol and in our default, and what the server sees</title>
<rect width="${width}" height="${y}" rx="10" fill="#fff"/>
${parts.join("\n")}
</svg>`;
}

if (import.meta.main) console.log(`<!-- deno-fmt-ignore-file -->\n${roundDiagram()}`);
