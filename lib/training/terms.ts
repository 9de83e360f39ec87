/**
 * A run's terms in plain words, for the user who is asked to accept them.
 *
 * @module
 */
import { counted } from "../data/table/messages.ts";
import { PASSES } from "../learning/regimen.ts";
import { type Agreement, wideBounds } from "../network/consent.ts";
import { entropySettings, givesEntropy } from "../protocol/measures.ts";
import { shapeOf } from "../secagg/rules.ts";
import { DEFAULTS } from "./defaults.ts";

const MEASURES: Record<string, string> = {
  "gain":
    "how much each update helps on the server's benchmark; the server learns one of 16 levels",
  "cross-entropy": "how well models and data fit each other; the server learns your exact entropy",
  "data-size": "the number of rows alone",
};

const CARRIERS = {
  paillier: "each parameter is encrypted by itself; the bound and the scores are exact",
  lattice: "for large models; the bound on an update is approximate, and scores are noisy",
};

/** The terms, then a warning for each way in which they are weaker than the defaults of `serve`. */
export function termsInWords(
  { settings, rounds, maxAttempts, regimen }: Agreement,
  users: number,
  isPrivate = false,
): string[] {
  const { protocol, measure, graph, keyBits, learner, steps, learningRate } = settings;
  const { carrier = "paillier" } = settings;
  const [paper, { degree }] = [protocol === "paper", shapeOf(users, settings)];
  const sparse = degree < users - 1;
  const upload = measure === "cross-entropy" && (paper ? "every row" : "sums over your rows");
  const { alpha, minEntropy, maxEntropy, maxUpdateNorm } = entropySettings(settings);
  const bounds = `entropy from ${minEntropy.toPrecision(2)} to ${maxEntropy}, alpha ${alpha}` +
    (maxUpdateNorm === null ? "" : `, updates up to ${maxUpdateNorm}`);
  const terms = {
    protocol: `${protocol}, with ${keyBits}-bit keys`,
    measure: `${measure}: weights follow ${MEASURES[measure] ?? "a rule of the server's own"}`,
    bounds: givesEntropy(settings) && bounds,
    carrier: `${carrier}: ${CARRIERS[carrier]}`,
    "you send": isPrivate
      ? "with noise, your number of rows; with noise and encrypted, each round's model"
      : `your number of rows; encrypted, ${upload ? `${upload} and ` : ""}each round's model`,
    graph: `${graph}: your model is masked with ${sparse ? `${degree} of` : "all"} the ${
      users - 1
    } others`,
    learner: learner !== undefined && JSON.stringify(learner),
    training: typeof learner === "object" && learner.name === "outside"
      ? "by your own --trainer, whose metrics and errors stay here"
      : regimen?.tethered && !isPrivate
      ? `up to ${PASSES} passes over your rows a round, on a tether that shortens`
      : `${counted(steps, "step")} a round, at rate ${learningRate}${
        isPrivate ? ", as far as your budget's noise allows" : ""
      }`,
    penalty: regimen &&
      `${regimen.penalty}, shared among ${regimen.parties} parties, on the squares of the parameters${
        regimen.featurePenalties
          ? `; each counts ${
            [...new Set(regimen.featurePenalties)].join(" or ")
          } times, to undo the scaling of categories`
          : ""
      }`,
    classes: regimen?.classWeights && `their rows count ${regimen.classWeights.join(" : ")}`,
    rounds: `${rounds ?? "not announced"}; you stop after ${counted(maxAttempts, "attempt")}`,
  };
  const weaknesses = [
    paper &&
    "under the paper protocol one user can spoil the model unnoticed; --protocol hardened refuses it",
    measure !== "gain" &&
    `under ${measure} a server that cheats can read your model${
        upload ? " and your upload" : ""
      }; ` +
      "--measure gain refuses it",
    wideBounds(settings) &&
    "the bounds are wider than usual, so one weight can dwarf more, or an entropy tell more",
    sparse && "on a sparse graph a server that lies can hide you among far fewer users; " +
      "--graph secagg refuses it",
    keyBits < DEFAULTS.serve.keyBits && `${keyBits}-bit keys are too short for real data`,
    rounds === undefined && "this server does not say how many rounds it runs; set --max-attempts",
  ];
  return [
    "The server's terms:",
    ...Object.entries(terms).filter(([, words]) => words)
      .map(([topic, words]) => `  ${topic.padEnd(8)}  ${words}`),
    ...weaknesses.filter(Boolean).map((weakness) => `warning: ${weakness}`),
  ];
}
