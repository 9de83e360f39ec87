/** The pages' style sheet. Verdicts differ by word and symbol as well as by colour. */
export const STYLE = `
body { font: 16px/1.5 system-ui, Arial, sans-serif; color: #222; background: #fff; margin: 0 auto;
  max-width: 68rem; padding: 1rem 1rem 4rem; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 1px solid #ccc; line-height: 1.25; }
a { color: #005a8e; }
nav { columns: 22rem; }
nav a { display: block; padding: 0.15rem 0; break-inside: avoid; }
.found { max-width: 52rem; padding-left: 1.4rem; }
.found li { margin: 0.9rem 0; }
.diagram svg { max-width: 100%; height: auto; }
.narrow { display: none; }
small, figcaption p, .note { color: #555; font-size: 0.875rem; }
small { display: block; }
figure { margin: 2rem 0; break-inside: avoid; }
figcaption p { margin: 0.2rem 0; }
.warning { background: #fff4dc; border-left: 4px solid #e69f00; padding: 0.5rem 0.8rem; }
.ours { font-size: 0.8rem; font-weight: 600; vertical-align: middle; white-space: nowrap;
  background: #e3f1fa; color: #005a8e; border-radius: 4px; padding: 0.1rem 0.5rem; }
.scroll { overflow-x: auto; }
.long .scroll { max-height: 32rem; overflow-y: auto; }
.long th { position: sticky; top: 0; background: #fff; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); gap: 0 2rem; }
.pair figure { min-width: 0; margin: 1rem 0; }
.outcome { font-weight: 600; }
.listing td:not(.number) { max-width: min(24rem, 33vw); overflow-wrap: anywhere; }
table { border-collapse: collapse; font-size: 0.9rem; }
th, td { text-align: left; vertical-align: top; padding: 0.35rem 0.6rem; border-bottom: 1px solid #ddd; }
.scroll td:not(.number) { min-width: 7rem; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
.dense table { font-size: 0.8rem; }
.dense th, .dense td { padding-inline: 0.4rem; }
.scroll.dense td { min-width: 0; white-space: normal; }
.claims { width: 100%; table-layout: fixed; }
.claims th:nth-child(1) { width: 9rem; }
.claims th:nth-child(3) { width: 15%; }
.claims th:last-child { width: 26%; }
.verdict { font-weight: 600; white-space: nowrap; }
.reproduced { color: #00694d; }
.reproduced::before { content: "✓ "; }
.not-reproduced, .does-not-hold { color: #b03a00; }
.not-reproduced::before, .does-not-hold::before { content: "✗ "; }
.not-comparable, .not-judged { color: #555; }
.not-comparable::before, .not-judged::before { content: "– "; }
.holds::before { content: "• "; }
.leak, .weakness { color: #8a4600; }
.leak::before, .weakness::before { content: "▲ "; }
tr:has(.leak, .weakness) { background: #fff4dc; }
dl { display: grid; grid-template-columns: fit-content(12rem) minmax(0, 1fr); gap: 0.3rem 1rem; }
dt { font-weight: 600; }
dd { margin: 0; }
@media (max-width: 44rem) {
  .claims thead { display: none; }
  .claims, .claims tbody, .claims tr, .claims td, dl { display: block; }
  .claims tr { border-bottom: 1px solid #ddd; padding: 0.5rem 0; }
  .claims td { border: 0; padding: 0.1rem 0; }
  .claims td[data-label]::before { content: attr(data-label) ": "; font-weight: 600; }
  dd { margin-bottom: 0.4rem; }
  .wide { display: none; }
  .narrow { display: block; }
  th, td { padding-inline: 0.3rem; }
  .scroll td:not(.number) { min-width: 4.2rem; }
  .stacked thead { display: none; }
  .stacked table, .stacked tbody { display: block; }
  .stacked tr { display: grid; grid-template-columns: repeat(var(--across), minmax(min-content, 1fr));
    gap: 0.2rem 0.5rem; padding: 0.5rem 0; border-bottom: 1px solid #bbb; }
  .scroll.stacked td { min-width: 0; max-width: none; border: 0; padding: 0; text-align: left;
    white-space: normal; }
  .stacked td:first-child { grid-column: 1 / -1; font-weight: 600; }
  .stacked td::before { content: attr(data-label); display: block; color: #555; font-size: 0.75rem;
    font-weight: 400; }
  .stacked td:first-child::before { display: inline; margin-right: 0.5rem; }
}`;
