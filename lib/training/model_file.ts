import * as v from "valibot";
import { MODEL_VERSIONS, modelVersionFor } from "../compat/model_file.ts";
import { InputError } from "../errors.ts";
import type { Model } from "../learning/dataset.ts";
import { readFileWithin } from "../data/files.ts";
import { isNpy } from "../data/npy.ts";
import { bounded, parametersIn, type Schema, SCHEMA_FIELDS, schemaFault } from "../data/schema.ts";
import { MAX_MODEL_BYTES, modelOf, parseStored, writeStored } from "../data/stored_json.ts";
import { decodeText } from "../data/table/encoding.ts";
import { markersOf } from "../data/table/markers.ts";
import type { TableOptions } from "../data/table/types.ts";

const FORMAT = "secure-weighted-aggregation model";
/** Beside the pieces of a large model. */
const MAX_TEXT_BYTES = 10e6;

/** A model, with all that is needed to score raw rows. */
export interface SavedModel extends Schema {
  /** For standardised features. docs/reference.md gives the order for each learner. */
  readonly model: Model;
  /** Set if training filled gaps with the mean, which `predict` then does by default. */
  readonly missing?: "mean";
}

const Envelope = v.object({ format: v.literal(FORMAT), version: v.number() });
const Content = v.pipe(
  v.object({
    ...SCHEMA_FIELDS,
    missing: v.optional(v.literal("mean")),
    model: modelOf(bounded),
  }),
  v.rawCheck(({ dataset, addIssue }) => {
    if (!dataset.typed) return;
    const { learner, model } = dataset.value;
    const message = learner?.name === "outside"
      ? "a trainer's model is a .npy file"
      : model.length === parametersIn(dataset.value)
      ? schemaFault(dataset.value)
      : learner && learner.name !== "logistic"
      ? `its learner needs ${parametersIn(dataset.value)} parameters, not ${model.length}`
      : "each feature needs one parameter after the bias";
    if (message !== undefined) addIssue({ message });
  }),
);

/** Saves a model as JSON, atomically, in the lowest version that holds all of it. */
export async function saveModel(path: string, saved: SavedModel): Promise<void> {
  const { learner = { name: "logistic" }, ...fields } = v.parse(Content, saved);
  const version = modelVersionFor(saved);
  const head = version === 1 ? { version } : { version, learner };
  await writeStored(path, { format: FORMAT, ...head, ...fields }, { indent: 2 });
}

/** Reads and checks what {@link saveModel} wrote. */
export async function loadModel(path: string): Promise<SavedModel> {
  const bytes = await readFileWithin(path, MAX_TEXT_BYTES + MAX_MODEL_BYTES);
  if (isNpy(bytes)) {
    throw new InputError(`${path} is a bare .npy vector, which only its own --trainer can use`);
  }
  let text = "";
  function decode(head: Uint8Array): string {
    if (head.length <= MAX_TEXT_BYTES) return text = decodeText(head, path, { encoding: "utf-8" });
    throw new InputError(`${path}: larger than the limit of ${MAX_TEXT_BYTES / 1e6} MB`);
  }
  const notAModel = (cause: string): InputError =>
    new InputError(`${path}: not a model saved by --out (${cause})`);
  let json: unknown;
  try {
    json = parseStored(bytes, { decode });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw notAModel(text.trim() === "" ? "it is empty" : `bad JSON: ${(error as Error).message}`);
  }
  if (!v.is(Envelope, json)) {
    throw notAModel(`it needs a numeric "version", and "format": "${FORMAT}"`);
  }
  if (!MODEL_VERSIONS.includes(json.version)) {
    throw new InputError(
      `${path}: a model of format version ${JSON.stringify(json.version)}, but this program ` +
        `reads versions 1 to ${MODEL_VERSIONS.at(-1)}; use the release that saved it`,
    );
  }
  return checked(json, path);
}

/** Reads a model's file, or checks a model that a program holds and drops what is no part of it. */
export async function savedModelFrom(source: string | SavedModel): Promise<SavedModel> {
  return typeof source === "string" ? await loadModel(source) : checked(source, "the model");
}

/** The same for a run to start from, which has its own rule for gaps. */
export async function modelFrom(source: string | SavedModel): Promise<SavedModel> {
  const { missing: _, ...saved } = await savedModelFrom(source);
  return saved;
}

/** What a model keeps of the way in which its tables were read. */
export function gapRule(
  schema: Schema,
  reading: Pick<TableOptions, "missing" | "missingValues">,
): Pick<SavedModel, "missing" | "missingValues"> {
  return { ...reading.missing === "mean" && { missing: "mean" }, ...markersOf(schema, reading) };
}

function checked(content: unknown, source: string): SavedModel {
  const { success, output, issues } = v.safeParse(Content, content, { abortEarly: true });
  if (success) return output;
  const field = v.getDotPath(issues[0]);
  throw new InputError(
    `${source}: damaged model${field ? ` at ${field}` : ""}: ${issues[0].message}`,
  );
}
