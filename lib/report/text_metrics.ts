// jsdom lays nothing out, but Plotly sizes its legends and margins by measuring text.

/** The little of a DOM element that measuring needs. */
interface Node {
  readonly tagName: string;
  readonly textContent: string;
  readonly style?: { readonly fontSize: string };
  readonly parentElement: Node | null;
  getAttribute(name: string): string | null;
  querySelectorAll(selector: string): Iterable<Node>;
}

type Box = Record<"x" | "y" | "left" | "right" | "top" | "bottom" | "width" | "height", number>;
type Corner = readonly [x: number, y: number];

/** Widths in em of classes of letters in Arial, rounded up so that text is never clipped. */
const WIDTHS: readonly (readonly [RegExp, number])[] = [
  [/[ ijlftI.,:;!'|/[\]]/, 0.28],
  [/[r()\-²³]/, 0.34],
  [/[mwMW%@—]/, 0.9],
  [/[A-Z&]/, 0.72],
];

function textWidth(text: string, fontSize: number): number {
  const em = (letter: string): number => WIDTHS.find(([kind]) => kind.test(letter))?.[1] ?? 0.57;
  return fontSize * [...text].reduce((width, letter) => width + em(letter), 0);
}

/** Breaks `text` at spaces into lines no wider than `width`. */
export function wrapText(text: string, fontSize: number, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer, fontSize) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** The box around the text in `node`, in the coordinates of `frame`, or of the page if null. */
export function boxOf(node: Node, frame: Node | null): Box {
  // Plotly hides the labels that overflow its container.
  if (node.tagName === "DIV") return around([[0, 0], [1e4, 1e4]]);
  const texts = node.tagName === "text" ? [node] : [...node.querySelectorAll("text")];
  const corners = texts.flatMap((text) => cornersOf(text).map((at) => place(at, text, frame)));
  return around(corners.length > 0 ? corners : [[0, 0]]);
}

function around(corners: readonly Corner[]): Box {
  const [xs, ys] = [corners.map(([x]) => x), corners.map(([, y]) => y)];
  const [x, y, right, bottom] = [
    Math.min(...xs),
    Math.min(...ys),
    Math.max(...xs),
    Math.max(...ys),
  ];
  return { x, y, left: x, top: y, right, bottom, width: right - x, height: bottom - y };
}

function cornersOf(text: Node): Corner[] {
  const size = parseFloat(text.style?.fontSize ?? "") || 12;
  const spans = [...text.querySelectorAll("tspan.line")];
  const lines = spans.length > 0 ? spans : [text];
  const width = Math.max(...lines.map(({ textContent }) => textWidth(textContent, size)));
  const anchor = text.getAttribute("text-anchor");
  const left = Number(text.getAttribute("x")) -
    (anchor === "end" ? width : anchor === "middle" ? width / 2 : 0);
  const top = Number(text.getAttribute("y")) - 0.92 * size;
  const bottom = top + size * (1.15 + 1.3 * (lines.length - 1));
  return [[left, top], [left + width, top], [left, bottom], [left + width, bottom]];
}

/** Carries a corner out through the translations and rotations from `node` up to `frame`. */
function place([x, y]: Corner, node: Node | null, frame: Node | null): Corner {
  if (node === null || node === frame) return [x, y];
  const moves = (node.getAttribute("transform") ?? "").matchAll(/(translate|rotate)\((.*?)\)/g);
  for (const [, move, list] of [...moves].reverse()) {
    const [a, b = 0, c = 0] = list.split(/[ ,]+/).map(Number);
    const [cos, sin] = [Math.cos(a * Math.PI / 180), Math.sin(a * Math.PI / 180)];
    [x, y] = move === "translate"
      ? [x + a, y + b]
      : [b + (x - b) * cos - (y - c) * sin, c + (x - b) * sin + (y - c) * cos];
  }
  return place([x, y], node.parentElement, frame);
}
