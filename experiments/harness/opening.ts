// What the report says first, chosen from whatever the folder holds.
import type { Figure } from "../../lib/report/figure.ts";
import type { Section } from "./outputs.ts";
import { countOutcomes, outcomeOf, type OwnedClaim } from "./tally.ts";

const SENTENCES = 5;

export interface Opening {
  /** Five, if there is as much to say. All but the count of the paper's claims have a source. */
  readonly sentences: readonly { readonly text: string; readonly source?: Section }[];
  readonly lead?: { readonly figure: Figure; readonly source: Section };
}

const rankOf = ({ headline }: Section): number => headline?.rank ?? Number.MAX_VALUE;

function verdictSentence(claims: readonly OwnedClaim[]): string {
  const unjudged = claims.some(({ verdict }) => verdict === "not comparable");
  return `This run tests ${claims.length} of the paper's claims: ${countOutcomes(claims)}` +
    (unjudged ? " at these sizes." : ".");
}

function claimSentence(claim: OwnedClaim): string {
  const whose = claim.origin === "paper" ? "the paper's claim" : "our own statement";
  return `On ${whose} “${claim.claim.replace(/\.$/, "")}”, the outcome is “${outcomeOf(claim)}”: ` +
    `${claim.measured}.`;
}

/** Bad news first, and last what could not be judged. */
function urgency({ verdict, shows }: OwnedClaim): number {
  return verdict === "not comparable" ? 2 : verdict === "not reproduced" || shows ? 0 : 1;
}

function leadOf(ranked: readonly Section[]): Opening["lead"] {
  return ranked.flatMap((source) => {
    const wanted = source.headline?.figure;
    const figure = typeof wanted === "object"
      ? wanted
      : source.figures.find(({ id }) => id === wanted) ?? source.figures[0];
    return figure ? [{ figure, source }] : [];
  })[0];
}

/** The count of the paper's claims, then the experiments' headlines, then single claims. */
export function openingOf(sections: readonly Section[]): Opening {
  const papers = sections.flatMap(({ claims }) => claims).filter((one) => one.origin === "paper");
  const count = papers.length > 0 ? [{ text: verdictSentence(papers) }] : [];
  const ranked = sections.toSorted((a, b) => rankOf(a) - rankOf(b));
  const chosen = ranked.slice(0, SENTENCES - count.length);
  const headlines = sections.flatMap((source) =>
    source.headline && chosen.includes(source) ? [{ text: source.headline.sentence, source }] : []
  );
  // An experiment without a headline has not been heard yet, so its claims come first.
  const singles = sections.flatMap((source) => source.claims.map((claim) => ({ claim, source })))
    .sort((a, b) =>
      Number(!!a.source.headline) - Number(!!b.source.headline) ||
      urgency(a.claim) - urgency(b.claim)
    ).map(({ claim, source }) => ({ text: claimSentence(claim), source }));
  return {
    sentences: [...count, ...headlines, ...singles].slice(0, SENTENCES),
    lead: leadOf(ranked),
  };
}
