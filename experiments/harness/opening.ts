// What the report says first, chosen from whatever the folder holds.
import type { Figure } from "../../lib/report/figure.ts";
import type { Headline } from "./experiment.ts";
import type { Section } from "./outputs.ts";

const MOST_HEADLINES = 5;

export type Finding = Pick<Headline, "sentence" | "sequel">;

export interface Opening {
  /** All but the count of the paper's claims have a source. */
  readonly findings: readonly (Finding & { readonly source?: Section })[];
  readonly lead?: { readonly figure: Figure; readonly source: Section };
}

const rankOf = ({ headline }: Section): number => headline?.rank ?? Number.MAX_VALUE;

function countOfClaims(sections: readonly Section[]): Finding[] {
  const verdicts = sections.flatMap(({ claims }) => claims)
    .flatMap(({ origin, verdict }) => origin === "paper" ? [verdict] : []);
  if (verdicts.length === 0) return [];
  const [reproduced, unjudged] = ["reproduced", "not comparable"]
    .map((wanted) => verdicts.filter((verdict) => verdict === wanted).length);
  const judged = verdicts.length - unjudged;
  if (judged === 0) {
    return [{ sentence: "At its sizes, this run judges none of the paper's claims." }];
  }
  return [{
    sentence: `This run tests ${judged} of the paper's claims, and reproduces ${reproduced}.`,
    sequel: unjudged > 0 ? [`Another ${unjudged} cannot be judged at its sizes.`] : [],
  }];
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

/** The count of the paper's claims, then the headlines that rank first, in the report's order. */
export function openingOf(sections: readonly Section[]): Opening {
  const ranked = sections.toSorted((a, b) => rankOf(a) - rankOf(b));
  const chosen = ranked.slice(0, MOST_HEADLINES);
  const headlines = sections.flatMap((source) =>
    source.headline && chosen.includes(source) ? [{ ...source.headline, source }] : []
  );
  return { findings: [...countOfClaims(sections), ...headlines], lead: leadOf(ranked) };
}
