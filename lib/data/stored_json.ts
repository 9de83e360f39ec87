/**
 * JSON files that may hold large models. Each such model gives way to a stand-in, and the object gets
 * a last member with the pieces of all of them, in base 64 and one to a line:
 *
 *     {"model":{"floats":11000000,"width":4,"sha256":"…"},"pieces":[
 *     "…",
 *     "…"
 *     ]}
 *
 * So the file is still JSON, is replaced in one step, and is never held as one string. One without a
 * large model is what `JSON.stringify` gives.
 *
 * @module
 */
import { createHash } from "node:crypto";
import * as v from "valibot";
import { hashOf } from "../crypto/hash.ts";
import type { Model } from "../learning/dataset.ts";
import { MAX_PARAMETERS } from "../learning/limits.ts";
import { writeFileAtomic } from "./files.ts";
import { Assembly, isLarge, piecesOf, widthOf } from "./large_model.ts";

/** The most that one model adds to a file. */
export const MAX_MODEL_BYTES = 11 * MAX_PARAMETERS;

const OPENING = ',"pieces":[';
const [NEWLINE, QUOTE] = new TextEncoder().encode('\n"');

const StandIn = v.strictObject({
  floats: v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(MAX_PARAMETERS)),
  width: v.picklist([4, 8]),
  sha256: v.string(),
});
type StandIn = v.InferOutput<typeof StandIn>;

/** A model never changes, and is saved more than once. */
const STAND_INS = new WeakMap<Model, StandIn>();

/** A list of numbers that pass `entry`. A large one is checked where it is, and not copied. */
export function modelOf(entry: v.GenericSchema<number>): v.GenericSchema<unknown, Model> {
  const listed = v.array(entry);
  const passes = (model: Model): boolean => {
    let low = 0, high = 0;
    for (let j = 0; j < model.length; j++) {
      if (typeof model[j] !== "number") return false;
      low = Math.min(low, model[j]);
      high = Math.max(high, model[j]);
    }
    return v.is(listed, [low, high]);
  };
  return v.lazy((given) =>
    isLargeModel(given) && passes(given) ? v.custom<Model>(() => true) : listed
  );
}

function isLargeModel(value: unknown): value is Model {
  return Array.isArray(value) && isLarge(value) && typeof value[0] === "number";
}

function standInFor(model: Model): StandIn {
  return STAND_INS.getOrInsertComputed(model, () => {
    const [width, hash] = [widthOf(model), createHash("sha256")];
    for (const piece of piecesOf(model, width)) hash.update(piece);
    return { floats: model.length, width, sha256: hash.digest("hex") };
  });
}

function headOf(value: object, indent?: number): { head: string; models: Model[] } {
  const models: Model[] = [];
  const replace = (_: string, member: unknown): unknown => {
    if (!isLargeModel(member)) return member;
    models.push(member);
    return standInFor(member);
  };
  return { head: JSON.stringify(value, replace, indent), models };
}

/** Like {@link hashOf}, and the same where there is no large model. */
export function hashOfStored(value: object): string {
  return hashOf(headOf(value).head);
}

export function writeStored(
  path: string,
  value: object,
  { indent, mode }: { readonly indent?: number; readonly mode?: number } = {},
): Promise<void> {
  const { head, models } = headOf(value, indent);
  function* texts(): Generator<string> {
    if (models.length === 0) return yield `${head}\n`;
    let before = `${head.slice(0, -1)}${OPENING}`;
    for (const model of models) {
      for (const piece of piecesOf(model, standInFor(model).width)) {
        yield `${before}\n"${piece.toBase64()}"`;
        before = ",";
      }
    }
    yield "\n]}\n";
  }
  return writeFileAtomic(path, texts(), mode);
}

/** Where the lines of pieces begin, if there are any. No string can hold the line's end. */
function startOfPieces(bytes: Uint8Array): number | undefined {
  const opening = new TextEncoder().encode(OPENING);
  for (let end = -1; (end = bytes.indexOf(NEWLINE, end + 1)) >= 0;) {
    if (opening.every((byte, i) => bytes[end - opening.length + i] === byte)) return end;
  }
}

/**
 * Reads what {@link writeStored} wrote, and throws where that is no JSON. A large model that is damaged
 * or cut short, or is not asked for, comes back as its stand-in, which no schema takes for a model.
 */
export function parseStored(
  bytes: Uint8Array,
  { withModels = true, decode = (text: Uint8Array): string => new TextDecoder().decode(text) } = {},
): unknown {
  const start = startOfPieces(bytes);
  if (start === undefined) return JSON.parse(decode(bytes));
  let at = start;
  function nextPiece(): Uint8Array {
    const first = bytes.indexOf(QUOTE, at) + 1;
    const end = bytes.indexOf(QUOTE, first);
    at = end + 1;
    try {
      return Uint8Array.fromBase64(new TextDecoder().decode(bytes.subarray(first, at && end)));
    } catch {
      return new Uint8Array(0);
    }
  }
  function restore(_: string, member: unknown): unknown {
    if (!withModels || !v.is(StandIn, member)) return member;
    const [assembly, hash] = [new Assembly(member.floats, member.width), createHash("sha256")];
    let fits = true;
    while (fits && assembly.part < assembly.parts) {
      const piece = nextPiece();
      hash.update(piece);
      fits = assembly.add(piece);
    }
    if (!fits || hash.digest("hex") !== member.sha256) return member;
    STAND_INS.set(assembly.model, member);
    return assembly.model;
  }
  return JSON.parse(`${decode(bytes.subarray(0, start - OPENING.length))}}`, restore);
}

/** Gives undefined for what is no JSON. */
export function tryParseStored(...given: Parameters<typeof parseStored>): unknown {
  try {
    return parseStored(...given);
  } catch {
    return undefined;
  }
}
