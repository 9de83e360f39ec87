import { evaluateTables } from "../training.ts";
import { flag, notify, print, printable, required, runCommand, text } from "./support/mod.ts";
import { SAVED_MISSING_OPTION, USER_TABLE_OPTIONS } from "./support/table_options.ts";

export function main(): Promise<never> {
  return runCommand({
    name: "evaluate",
    summary: "Scores a saved model on labelled tables, each apart.",
    usage: ["--model FILE [OPTIONS] TABLE..."],
    options: {
      model: required(text("FILE", "a model saved by `train --out`")),
      json: flag("print a JSON list, with one object of metrics for each table"),
      ...USER_TABLE_OPTIONS,
      missing: SAVED_MISSING_OPTION,
    },
    maxPositionals: Infinity,
    notes: "Each table needs the model's columns and the label. See docs/training.md.",
  }, async (values, tables) => {
    const results = await evaluateTables({ ...values, tables, log: notify, asCommand: true });
    if (values.json) {
      const objects = results.map(({ table, rows, metrics }) => ({ table, rows, ...metrics }));
      return print(printable(JSON.stringify(objects)));
    }
    for (const { table, rows, scoreLine } of results) {
      print(printable(`${table}, ${rows} row${rows === 1 ? "" : "s"}: ${scoreLine}`));
    }
  });
}

if (import.meta.main) await main();
