import { roundDiagram } from "../../lib/report/diagram.ts";
import { escapeHtml as text } from "../../lib/report/escape.ts";
import type { Figure } from "../../lib/report/figure.ts";
import { describeMachine, distinctMachines } from "./machine.ts";
import { describeInputs, type Manifest } from "./manifest.ts";
import { openingOf } from "./opening.ts";
import { DATA_NOTES, type Section, sectionOf } from "./outputs.ts";
import {
  captioned,
  definitionsHtml,
  offlinePage,
  plotHtml,
  tableHtml,
} from "../../lib/report/page.ts";
import type { Results } from "./results.ts";
import { formatNumber, sum } from "../../lib/report/statistics.ts";
import { countOutcomes, outcomeOf, type OwnedClaim } from "./tally.ts";

export { tally } from "./tally.ts";

export const REPORT = "report.html";

const TITLE = "Secure Weighted Aggregation for Federated Learning";

/** The words that the report uses, besides the steps, which its diagram names. */
const TERMS: Readonly<Record<string, string>> = {
  "Benchmark": "The server's own small set of trusted samples.",
  "E": "The paper's mutual cross-entropy: the loss of a user's model on the benchmark, plus the " +
    "loss of the global model on the user's data. Eq. 5 turns it into a weight, steeply if α is large.",
  "First, second phase": "CompE and PoKE find the weights. PoKM and WAgg use them.",
  "PPoPK": "The paper's zero-knowledge proof that a Paillier ciphertext holds a stated plaintext.",
  "SecAgg, SecAgg+": "Secure sums without weights or proofs. In SecAgg every two users share a " +
    "mask, and in SecAgg+ only neighbours do.",
  "FedAvg": "Federated averaging: each model is weighted by its user's number of samples.",
  "paper, hardened": "The protocol as published, and our variant, which proves more of what a " +
    "user sends.",
  "gain": "Our own way to weigh a user: by how far its update lowers the loss on the benchmark.",
  "Test loss, AUC": "Cross-entropy on rows that nobody trains on, in nats (lower is better), and " +
    "the area under the ROC curve (higher is better).",
  "R²": "How well a straight line fits, with 1 for exactly.",
};

/** One page that needs no network: what was found, a round, the claims, then each experiment. */
export function reportHtml({ manifest, results }: Results): Promise<string> {
  const sections = results.map((result) => sectionOf(result, manifest));
  const links = sections.map(({ experiment: { id } }) => `<a href="#${id}">${id}</a>`);
  const warnings = [
    manifest.set
      ? "Custom sizes: claims are stated for a profile's own, so none is judged."
      : manifest.profile === "quick" &&
        "Reduced scale: this is the quick profile, not the paper's sizes.",
    manifest.dataset !== "uci" && DATA_NOTES[manifest.dataset],
    manifest.mixedMachines && "Timings are merged from unlike machines or back ends.",
  ].filter(Boolean).join(" ");
  return offlinePage(
    `${TITLE}: results`,
    `<h1>${TITLE}</h1>
<p>In this paper, a server averages users' models without seeing them, and gives more weight to
users with better data. These are the results of the ${text(describeInputs(manifest))}.</p>
${warnings && `<p class="warning">${text(warnings)}</p>`}
${openingHtml(sections)}
<h2>How a round works</h2>
<div class="diagram wide">${roundDiagram("wide")}</div>
<div class="diagram narrow">${roundDiagram("narrow")}</div>
<h3>Other terms</h3>
${definitionsHtml(TERMS)}
${claimsHtml("paper", sections)}
${claimsHtml("ours", sections)}
<nav>In detail: ${links.join(" ")} <a href="#run">settings and machine</a></nav>
${sections.map(sectionHtml).join("\n")}
${runHtml(manifest)}`,
  );
}

function openingHtml(sections: readonly Section[]): string {
  const { sentences, lead } = openingOf(sections);
  if (sentences.length === 0 && !lead) return "";
  const items = sentences.map(({ text: sentence, source }) => {
    const id = source?.experiment.id;
    const link = id ? `<a href="#${id}">${id}</a>:` : `<a href="#claims-paper">each claim</a>`;
    return `<li>${text(sentence)} <small>${link} ${text(source?.scale ?? "")}</small></li>`;
  });
  return `<h2>What was found</h2>
<ol class="found">${items.join("\n")}</ol>
${lead ? captioned(lead.figure, plotHtml(lead.figure), lead.source.note) : ""}`;
}

const CLAIM_TABLES = {
  paper: { heading: "The paper's claims", columns: ["Verdict", "Claim", "Paper", "Measured"] },
  ours: {
    heading: "Our own findings, not the paper's",
    columns: ["Outcome", "Finding", "Measured"],
  },
} as const;

function claimRow(one: OwnedClaim, id: string): string {
  const { claim, criterion, paper, measured, basis, origin } = one;
  const outcome = outcomeOf(one);
  return `<tr><td class="verdict ${outcome.replaceAll(" ", "-")}">${outcome}</td>
<td>${text(claim)} <a href="#${id}">${id}</a>
<small>Rule${basis === "timing" ? ", on timings" : ""}: ${text(criterion)}.</small></td>
${origin === "paper" ? `<td data-label="Paper">${text(paper)}</td>` : ""}
<td data-label="Measured">${text(measured)}</td></tr>`;
}

function claimsHtml(origin: OwnedClaim["origin"], sections: readonly Section[]): string {
  const own = sections.flatMap(({ experiment: { id }, claims }) =>
    claims.filter((claim) => claim.origin === origin).map((claim) => ({ claim, id }))
  );
  if (own.length === 0) return "";
  const { heading, columns } = CLAIM_TABLES[origin];
  return `<h2 id="claims-${origin}">${text(heading)}</h2>
<p>${countOutcomes(own.map(({ claim }) => claim))}.</p>
<table class="claims"><thead><tr>${columns.map((name) => `<th>${name}</th>`).join("")}</tr></thead>
<tbody>${own.map(({ claim, id }) => claimRow(claim, id)).join("\n")}</tbody></table>`;
}

function sectionHtml(
  { experiment: { id, title, origin, summary }, note, figures, tables }: Section,
): string {
  const plot = (figure: Figure): string =>
    `${plotHtml(figure)}
<p class="note">Saved as <a href="${figure.id}.svg">${figure.id}.svg</a>.</p>`;
  return `<section id="${id}">
<h2>${text(title)}${
    origin === "ours" ? ' <span class="ours">ours, not in the paper</span>' : ""
  }</h2>
<p>${text(summary)} The rows are in <a href="${id}.csv">${id}.csv</a>.</p>
${figures.map((figure) => captioned(figure, plot(figure), note)).join("\n")}
${tables.map((table) => captioned(table, tableHtml(table), note)).join("\n")}
</section>`;
}

function runHtml(manifest: Manifest): string {
  const { experiments, settings } = manifest;
  const facts = {
    Run: describeInputs(manifest),
    Defaults: Object.entries(settings).map(([name, value]) => `${name} ${value}`).join("; "),
    Machine: distinctMachines(experiments.flatMap(({ machines }) => machines)).map(describeMachine)
      .join("; "),
    Commit: manifest.commit ?? "unknown",
    Digest: manifest.digest,
    "Data digest": manifest.datasetDigest,
    ...manifest.dataset === "uci" && {
      Data: "Yeh, I. (2009), Default of Credit Card Clients, UCI Machine Learning Repository, " +
        "doi:10.24432/C55S3H, CC BY 4.0",
    },
  };
  const costs = tableHtml({
    header: ["Experiment", "Wall time (s)", "Peak memory (MB)", "Workers", "Commit"],
    rows: experiments.map(({ id, cells, commit }) => [
      id,
      formatNumber(sum(cells.map(({ seconds }) => seconds))),
      formatNumber(Math.max(...cells.map(({ peakMemoryMB }) => peakMemoryMB))),
      [...new Set(cells.map(({ workers }) => workers))].join(", "),
      commit?.replace(/(?<=^\w{10})\w+/, "") ?? "unknown",
    ]),
  });
  return `<section id="run"><h2>Settings and machine</h2>${definitionsHtml(facts)}
${costs}</section>`;
}
