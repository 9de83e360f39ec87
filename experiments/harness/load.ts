import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import * as v from "valibot";
import { InputError } from "../../mod.ts";
import type { Experiment } from "./experiment.ts";
import { Name } from "./manifest.ts";

const Shape = v.object({
  id: Name,
  title: v.string(),
  origin: v.picklist(["paper", "ours"]),
  summary: v.string(),
  measurement: v.object({
    source: v.pipe(v.string(), v.startsWith("file:", "it must be import.meta.url")),
    columns: v.record(
      v.string(),
      v.pipe(v.string(), v.regex(/^(text|flag|exact|rounded|timing)\??$/)),
    ),
    cells: v.function(),
    run: v.function(),
  }),
  scale: v.function(),
  claims: v.function(),
});

/** The experiments that the module at `path` exports. Importing it runs its code. */
export async function loadExperiments(path: string): Promise<Experiment[]> {
  if (!existsSync(path)) throw new InputError(`cannot read ${path}: no such file`);
  const exports: object = await import(pathToFileURL(path).href).catch((error: Error) => {
    throw new InputError(`cannot load ${path}: ${error.message}`);
  });
  const candidates = new Set(Object.values(exports).filter((value) => value?.measurement));
  for (const candidate of candidates) {
    const [issue] = v.safeParse(Shape, candidate).issues ?? [];
    if (issue) {
      throw new InputError(
        `${path}: an experiment's ${v.getDotPath(issue)} is wrong: ${issue.message}`,
      );
    }
  }
  if (candidates.size === 0) {
    throw new InputError(`${path} exports no experiment; docs/reproducing.md has an example`);
  }
  return [...candidates];
}
