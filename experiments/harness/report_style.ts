/** The report's style sheet. Verdicts differ by word and symbol as well as by colour. */
export const STYLE = `
body { font: 16px/1.5 system-ui, Arial, sans-serif; color: #222; background: #fff; margin: 0 auto;
  max-width: 68rem; padding: 1rem 1rem 4rem; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 1px solid #ccc; line-height: 1.25; }
a { color: #005a8e; }
nav { display: flex; flex-wrap: wrap; gap: 0.2rem 1rem; }
small, figcaption p, .note { color: #555; font-size: 0.875rem; }
small { display: block; }
figure { margin: 2rem 0; break-inside: avoid; }
figcaption p { margin: 0.2rem 0; }
.warning { background: #fff4dc; border-left: 4px solid #e69f00; padding: 0.5rem 0.8rem; }
.ours { font-size: 0.8rem; font-weight: 600; vertical-align: middle; white-space: nowrap;
  background: #e3f1fa; color: #005a8e; border-radius: 4px; padding: 0.1rem 0.5rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9rem; }
th, td { text-align: left; vertical-align: top; padding: 0.35rem 0.6rem; border-bottom: 1px solid #ddd; }
.scroll td:not(.number) { min-width: 7rem; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
.claims { width: 100%; table-layout: fixed; }
.claims th:nth-child(1) { width: 9rem; }
.claims th:nth-child(3) { width: 15%; }
.claims th:nth-child(4) { width: 24%; }
.verdict { font-weight: 600; white-space: nowrap; }
.reproduced { color: #00694d; }
.reproduced::before { content: "✓ "; }
.not-reproduced { color: #b03a00; }
.not-reproduced::before { content: "✗ "; }
.not-comparable { color: #555; }
.not-comparable::before { content: "– "; }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 0.3rem 1rem; }
dt { font-weight: 600; }
dd { margin: 0; }
@media (max-width: 44rem) {
  .claims thead { display: none; }
  .claims, .claims tbody, .claims tr, .claims td, dl { display: block; }
  .claims tr { border-bottom: 1px solid #ddd; padding: 0.5rem 0; }
  .claims td { border: 0; padding: 0.1rem 0; }
  .claims td[data-label]::before { content: attr(data-label) ": "; font-weight: 600; }
}`;
