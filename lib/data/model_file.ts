import * as v from "valibot";
import { InputError } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { readFileWithin, writeFileAtomic } from "./files.ts";
import { decodeText } from "./table/encoding.ts";
import type { Schema } from "./table/mod.ts";

const FORMAT = "secure-weighted-aggregation model";
const VERSION = 1;
const MAX_BYTES = 10e6;

/** A model, with all that is needed to score raw rows. */
export interface SavedModel extends Schema {
  /** The bias, then one parameter for each standardised feature. */
  readonly model: Model;
  /** The label value that counted as 1, where one was chosen. */
  readonly positive?: string;
}

// The bound keeps a logit finite.
const numbers = v.array(v.pipe(v.number(), v.minValue(-1e200), v.maxValue(1e200)));
const Envelope = v.object({ format: v.literal(FORMAT), version: v.number() });
const Content = v.pipe(
  v.object({
    features: v.pipe(
      v.array(v.pipe(v.string(), v.nonEmpty("a name is empty"))),
      v.nonEmpty("there are none"),
      v.check((names) => new Set(names).size === names.length, "a name occurs twice"),
    ),
    label: v.optional(v.string()),
    positive: v.optional(v.string()),
    scaling: v.object({
      means: numbers,
      deviations: v.pipe(numbers, v.everyItem((value) => value > 0, "one is not positive")),
    }),
    model: numbers,
  }),
  v.check(
    ({ features, scaling: { means, deviations }, model }) =>
      [means.length, deviations.length, model.length - 1].every((n) => n === features.length),
    "each feature needs one mean, one deviation and one parameter after the bias",
  ),
);

/** Saves a model as JSON, atomically. */
export async function saveModel(path: string, saved: SavedModel): Promise<void> {
  const content = { format: FORMAT, version: VERSION, ...v.parse(Content, saved) };
  await writeFileAtomic(path, `${JSON.stringify(content, null, 2)}\n`);
}

/** Reads and checks what {@link saveModel} wrote. */
export async function loadModel(path: string): Promise<SavedModel> {
  const text = decodeText(await readFileWithin(path, MAX_BYTES), path, { encoding: "utf-8" });
  const notAModel = (cause: string): InputError =>
    new InputError(`${path}: not a model saved by --out (${cause})`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw notAModel(text.trim() === "" ? "it is empty" : `bad JSON: ${(error as Error).message}`);
  }
  if (!v.is(Envelope, json)) {
    throw notAModel(`it needs a numeric "version", and "format": "${FORMAT}"`);
  }
  if (json.version !== VERSION) {
    throw new InputError(
      `${path}: a model of format version ${JSON.stringify(json.version)}, but this program ` +
        `reads version ${VERSION}; use the release that saved it`,
    );
  }
  const { success, output, issues } = v.safeParse(Content, json, { abortEarly: true });
  if (success) return output;
  const field = v.getDotPath(issues[0]);
  throw new InputError(
    `${path}: damaged model${field ? ` at ${field}` : ""}: ${issues[0].message}`,
  );
}
