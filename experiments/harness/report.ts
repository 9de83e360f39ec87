import { roundDiagram } from "../../lib/report/diagram.ts";
import { escapeHtml as text } from "../../lib/report/escape.ts";
import type { Figure } from "../../lib/report/figure.ts";
import { describeMachine, distinctMachines } from "./machine.ts";
import { describeInputs, type Manifest } from "./manifest.ts";
import { type Finding, openingOf } from "./opening.ts";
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
  "paper, hardened": "The protocol as published, and our variant, which proves more of what a " +
    "user sends.",
  "Benchmark": "The server's own small set of trusted samples.",
  "E, Eq. 5, α":
    "E is the paper's score, the mutual cross-entropy: the loss of a user's model on " +
    "the benchmark (LS), plus that of the shared model on the user's data (LL). The paper's Eq. 5 " +
    "turns E into a weight, the more steeply the larger α is.",
  "Our cross-entropy": "The paper's weights as we read them: on a mean loss over both labels, " +
    "where the printed formula has a sum over one.",
  "gain": "Our own weights, and the default of training. They go by how far a user's update " +
    "lowers the loss on the benchmark. No update may be longer than the round's radius.",
  "FedAvg": "Plain averaging: each model is weighted by its user's number of samples.",
  "Median, trimmed mean, Krum, FLTrust, FOCUS": "Other published rules for combining models " +
    "when some users are bad. FLTrust and FOCUS also use a benchmark.",
  "First, second phase": "CompE and PoKE find the weights. PoKM and WAgg use them.",
  "Paillier": "The encryption that lets the server compute on numbers that it cannot read. An " +
    "encrypted number is a ciphertext, written Enc(m), and the number m is its plaintext.",
  "PPoPK": "The paper's proof that a ciphertext holds a stated plaintext. It shows nothing else.",
  "SecAgg, SecAgg+": "Plain secure sums, without weights or proofs. In SecAgg every two users " +
    "share a mask, and in SecAgg+ only neighbours do.",
  "Carrier":
    "The way in which an update travels into the sum. The Paillier carrier encrypts each " +
    "parameter. The lattice carrier, for large models, does that only for a short key and a " +
    "short summary of the update, its sketch.",
  "Privacy budget, ε": "A limit on how much one row can change what a user sends, which the user " +
    "keeps by adding noise. A smaller ε is more private.",
  "Test loss, AUC": "Cross-entropy on rows that nobody trains on, in nats (lower is better), and " +
    "the area under the ROC curve (higher is better, and 0.5 is guessing).",
  "R²": "How well a straight line fits, with 1 for exactly.",
};

/** One page that needs no network: what was found, a round, the claims, then each experiment. */
export function reportHtml({ manifest, results }: Results): Promise<string> {
  const sections = results.map((result) => sectionOf(result, manifest));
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
<p>Several users train one model together, and each keeps its data. In the paper that this report
tests, a server averages their models without seeing them, and gives more weight to users with
better data. A model is judged by its <em>loss</em>: its error on rows that nobody trained on.</p>
${warnings && `<p class="warning">${text(warnings)}</p>`}
${openingHtml(sections)}
${contentsHtml(sections)}
<h2 id="round">How a round works</h2>
<div class="diagram wide">${roundDiagram("wide")}</div>
<div class="diagram narrow">${roundDiagram("narrow")}</div>
<h3>Other terms</h3>
${definitionsHtml(TERMS)}
${claimsHtml("paper", sections)}
${claimsHtml("ours", sections)}
${sections.map(sectionHtml).join("\n")}
${runHtml(manifest)}`,
  );
}

function findingHtml({ sentence, sequel = [] }: Finding): string {
  return `<strong>${text(sentence)}</strong> ${text(sequel.join(" "))}`;
}

function openingHtml(sections: readonly Section[]): string {
  const { findings, lead } = openingOf(sections);
  if (findings.length === 0 && !lead) return "";
  const items = findings.map(({ source, ...finding }) => {
    const { id, title } = source?.experiment ?? { id: "claims-paper", title: "Each claim" };
    return `<li>${findingHtml(finding)} <small><a href="#${id}">${text(title)}</a></small></li>`;
  });
  return `<h2>What was found</h2>
<ol class="found">${items.join("\n")}</ol>
${lead ? captioned(lead.figure, plotHtml(lead.figure), lead.source.note) : ""}`;
}

function contentsHtml(sections: readonly Section[]): string {
  const origins = new Set(sections.flatMap(({ claims }) => claims.map(({ origin }) => origin)));
  const links = [
    { id: "round", title: "How a round works, and the terms" },
    ...Object.entries(CLAIM_TABLES).filter(([origin]) => origins.has(origin as "paper" | "ours"))
      .map(([origin, { heading }]) => ({ id: `claims-${origin}`, title: heading })),
    ...sections.map(({ experiment }) => experiment),
    { id: "run", title: "Settings and machine" },
  ].map(({ id, title }) => `<a href="#${id}">${text(title)}</a>`);
  return `<h3>In this report</h3>\n<nav>${links.join("\n")}</nav>`;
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
  { experiment: { id, title, origin, summary }, headline, note, figures, tables }: Section,
): string {
  const plot = (figure: Figure): string =>
    `${plotHtml(figure)}
<p class="note">Saved as <a href="${figure.id}.svg">${figure.id}.svg</a>.</p>`;
  return `<section id="${id}">
<h2>${text(title)}${
    origin === "ours" ? ' <span class="ours">ours, not in the paper</span>' : ""
  }</h2>
${headline ? `<p>${findingHtml(headline)}</p>` : ""}
<p>${text(summary)}</p>
<p class="note">${text(note)} The measurements are in <a href="${id}.csv">${id}.csv</a>.</p>
${figures.map((figure) => captioned(figure, plot(figure))).join("\n")}
${tables.map((table) => captioned(table, tableHtml(table))).join("\n")}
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
