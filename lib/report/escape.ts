/** Text for an HTML element or quoted attribute, and for Plotly, which reads tags in its labels. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Text for one line or table cell of Markdown. */
export function escapeMarkdown(text: string): string {
  return text.replace(/\s+/g, " ").replace(/[\\`*_[\]<>|&$~]/g, "\\$&");
}

// deno-fmt-ignore
const LATEX: Readonly<Record<string, string>> = {
  "\\": "\\textbackslash{}", "~": "\\textasciitilde{}", "^": "\\textasciicircum{}",
  "<": "$<$", ">": "$>$", "|": "$|$", "≤": "$\\le$", "≥": "$\\ge$", "≈": "$\\approx$",
  "×": "$\\times$", "±": "$\\pm$", "−": "$-$", "·": "$\\cdot$", "→": "$\\to$", "–": "--",
  "—": "---", "§": "\\S{}", "²": "$^2$", "³": "$^3$", "⁶": "$^6$", "ⁿ": "$^n$", "₁": "$_1$",
  "₂": "$_2$", "α": "$\\alpha$", "γ": "$\\gamma$", "δ": "$\\delta$", "Δ": "$\\Delta$",
  "κ": "$\\kappa$", "µ": "$\\mu$", "μ": "$\\mu$", "σ": "$\\sigma$", "ω": "$\\omega$",
};

/** Text for LaTeX, with the symbols that pdfLaTeX does not know spelt out. */
export function escapeLatex(text: string): string {
  return [...text.replace(/\s+/g, " ")]
    .map((character) => LATEX[character] ?? character.replace(/[#$%&_{}]/, "\\$&"))
    .join("");
}
