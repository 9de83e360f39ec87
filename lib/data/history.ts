/**
 * What a run keeps of its rounds' models. Small ones are all kept. Of the others only the last is, and
 * of each before it an outline, which is enough to tell how far the model has moved since.
 *
 * @module
 */
import type { Model } from "../learning/dataset.ts";
import { isLarge } from "./large_model.ts";

/** As JSON they take up to 25 bytes each. */
const MOST_KEPT_NUMBERS = 12e6;
/** Lengths then come out within about 4%. */
const OUTLINE_LENGTH = 256;

/** A round has one of the two, and the last round has its model. */
export interface KeptModel {
  readonly model?: Model;
  readonly outline?: readonly number[];
}

/** Whether a run of so many rounds keeps the model of each. */
export function keepsAll(model: { readonly length: number }, rounds: number): boolean {
  return !isLarge(model) && rounds * model.length <= MOST_KEPT_NUMBERS;
}

/** Each entry is added to, or taken from, one of a few sums. That is linear, and roughly keeps lengths. */
export function outlineOf(model: Model): number[] {
  const sums = new Float64Array(OUTLINE_LENGTH);
  for (let j = 0; j < model.length; j++) {
    // A fixed scramble of j, so that no layer's stride lines up with the sums.
    let mixed = Math.imul(j ^ j >>> 16, 0x85ebca6b);
    mixed = Math.imul(mixed ^ mixed >>> 13, 0xc2b2ae35);
    sums[(mixed >>> 16) % OUTLINE_LENGTH] += (mixed >> 31 | 1) * model[j];
  }
  return Array.from(sums);
}

/** Adds a round. The one before it gives up its model if that can no longer be kept. */
export function addRound<Round extends KeptModel>(rounds: Round[], round: Round): void {
  const before = rounds.at(-1);
  if (before?.model && !keepsAll(before.model, rounds.length + 1)) {
    const { model, ...rest } = before;
    rounds[rounds.length - 1] = { ...rest as Round, outline: outlineOf(model) };
  }
  rounds.push(round);
}

/** The first model and each round's, or the outlines of them all if some are gone. */
export function comparable(first: Model, rounds: readonly KeptModel[]): [Model, Model[]] {
  return rounds.every(({ model }) => model)
    ? [first, rounds.map(({ model }) => model!)]
    : [outlineOf(first), rounds.map(({ model, outline }) => outline ?? outlineOf(model!))];
}
