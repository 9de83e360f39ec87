/**
 * The diagram of a round, for report.html and the README. To renew the README's:
 * `deno run lib/report/diagram.ts > docs/round.svg`.
 *
 * @module
 */
import type { Step } from "../wire/roll_call.ts";
import { escapeHtml } from "./escape.ts";
import { wrapText } from "./text_metrics.ts";

/** What happens in a step, and what a user and the server have seen by its end. */
type Stage = Readonly<Record<"name" | "action" | "user" | "server", string>>;

export const STAGES: Readonly<Record<Step, Stage>> = {
  Setup: {
    name: "once, before the rounds",
    action: "Each user makes a key that only it can decrypt with, and uploads its data encrypted.",
    user: "Its own data, and the columns and scaling to use.",
    server: "Public keys, ciphertexts, and each user's number of samples.",
  },
  Init: {
    name: "agree on masks",
    action: "Users agree on random masks, and deal out shares of them in case some drop out.",
    user: "The global model, who takes part, and one share from each neighbour.",
    server: "Sealed shares, and each user's mask, encrypted.",
  },
  CompE: {
    name: "compute the entropy",
    action: "Each user trains, and sends its model encrypted. With it, the server computes E: " +
      "how badly the user's model and data agree with the server's.",
    user: "Its own model, and masked values. No row of the server's benchmark.",
    server: "Ciphertexts and masked values. No user's data or model.",
  },
  PoKE: {
    name: "prove the entropy",
    action: "The user decrypts E, and proves that it did so truly. A lower E earns more weight.",
    user: "Its own E, and so its weight.",
    server: "Each user's E, and so every weight.",
  },
  PoKM: {
    name: "prove the model",
    action: "The user uploads weight × model + mask, and proves that it matches the ciphertexts.",
    user: "Nothing new.",
    server: "Masked models, which look random.",
  },
  WAgg: {
    name: "weighted aggregation",
    action: "Users reveal the shares that take the masks off the sum, and off no single model.",
    user: "Who is in the sum, and then the new global model.",
    server: "The weighted sum. Among few users, it can give single models away.",
  },
};

const FOOTNOTE = "Init to WAgg repeat each round. This is the paper's protocol, with parties " +
  "who follow it. Under our measure gain, no data is uploaded, and the server learns one of 16 " +
  "levels in place of E.";

// Every word stands on a fill of the drawing's own, so the page behind it may be light or dark.
const INK = "#1f2328";
const USER = { fill: "#e3f1fa", ink: "#005a8e", heading: "A user sees" };
const SERVER = { fill: "#fdf0dc", ink: "#8a4600", heading: "The server sees" };
const [SIZE, LINE, PAD, GAP] = [14, 18, 10, 16];
/** Where Arial is missing, the font that stands in for it is about this wide. */
const WIDEST_SIZE = 1.14 * SIZE;

interface Card {
  readonly x: number;
  readonly width: number;
  readonly fill: string;
  readonly ink: string;
  readonly heading: string;
  readonly body: string;
}

function textAt(x: number, y: number, line: string, style = ""): string {
  return `<text x="${x}" y="${y}"${style}>${escapeHtml(line)}</text>`;
}

/** Cards side by side from `top`, all as high as the fullest. */
function cardRow(cards: readonly Card[], top: number): { svg: string; bottom: number } {
  const bodies = cards.map(({ body, width }) => wrapText(body, WIDEST_SIZE, width - 2 * PAD));
  const height = 2 * PAD + LINE * (1 + Math.max(...bodies.map(({ length }) => length)));
  const svg = cards.flatMap(({ x, width, fill, ink, heading }, i) => [
    `<rect x="${x}" y="${top}" width="${width}" height="${height}" rx="6" fill="${fill}"/>`,
    textAt(x + PAD, top + PAD + SIZE, heading, ` font-weight="bold" fill="${ink}"`),
    ...bodies[i].map((line, j) => textAt(x + PAD, top + PAD + SIZE + LINE * (j + 1), line)),
  ]);
  return { svg: svg.join("\n"), bottom: top + height };
}

/** `wide` has each step between its two parties. `narrow`, for a phone, has it above them. */
export function roundDiagram(shape: "wide" | "narrow" = "wide"): string {
  const wide = shape === "wide";
  const [width, side] = wide ? [900, 240] : [360, 167];
  const inset = wide ? PAD + side + 6 : PAD;
  const parts: string[] = [];
  let y = PAD;
  for (const [step, { name, action, user, server }] of Object.entries(STAGES)) {
    if (y > PAD) parts.push(`<path d="M${width / 2 - 8} ${y - 12}h16l-8 9z" fill="#57606a"/>`);
    const centre = { x: inset, width: width - 2 * inset, fill: "#eceef1", ink: INK };
    const doing = { ...centre, heading: `${step}: ${name}`, body: action };
    const seeing = [
      { ...USER, x: PAD, width: side, body: user },
      { ...SERVER, x: width - PAD - side, width: side, body: server },
    ];
    for (const cards of wide ? [[doing, ...seeing]] : [[doing], seeing]) {
      const { svg, bottom } = cardRow(cards, y);
      parts.push(svg);
      y = bottom + 4;
    }
    y += GAP - 4;
  }
  for (const line of wrapText(FOOTNOTE, WIDEST_SIZE, width - 4 * PAD)) {
    parts.push(textAt(2 * PAD, y + PAD, line, ' fill="#4b535d"'));
    y += LINE;
  }
  const height = y + PAD;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" ` +
    `viewBox="0 0 ${width} ${height}" font-size="${SIZE}" fill="${INK}" ` +
    `font-family="Arial, Helvetica, 'Liberation Sans', sans-serif">
<title>The steps of a round, and what a user and the server see in each</title>
<rect width="${width}" height="${height}" rx="10" fill="#fff"/>
${parts.join("\n")}
</svg>`;
}

if (import.meta.main) console.log(`<!-- deno-fmt-ignore-file -->\n${roundDiagram()}`);
