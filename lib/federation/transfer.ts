/**
 * How far a large model and its updates have travelled, as the requests for their pieces say.
 *
 * @module
 */

/** A piece that has crossed, of a vector that has several. */
export interface Passage {
  /** `model` goes to a user, and `update` comes from one. */
  readonly of: "model" | "update";
  /** Which piece this is, from 1. */
  readonly part: number;
  /** How many there are. */
  readonly parts: number;
}

const VECTORS: Readonly<Record<string, Passage["of"]>> = {
  "model piece": "model",
  "upload piece": "update",
};

export function passageIn(exchange: string, body: unknown): Passage | undefined {
  const [of, { part, parts }] = [VECTORS[exchange], Object(body)];
  return of && Number.isInteger(part) && Number.isInteger(parts) && parts > 1
    ? { of, part, parts }
    : undefined;
}
