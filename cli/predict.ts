import { stringify } from "csv-stringify/sync";
import { loadModel } from "../lib/data/model_file.ts";
import { readUnlabelledTable } from "../lib/data/table/mod.ts";
import { InputError } from "../lib/errors.ts";
import { logit, sigmoid } from "../lib/learning/logistic.ts";
import {
  flag,
  number,
  print,
  printable,
  required,
  runCommand,
  text,
  withDefault,
} from "./support/mod.ts";
import { FORMAT_OPTIONS, MISSING_OPTION, tableOptions } from "./support/table_options.ts";
import { standardise } from "./training/samples.ts";

if (import.meta.main) {
  await runCommand({
    name: "predict",
    summary: "Scores the rows of a table with a saved model.",
    usage: ["--model FILE [OPTIONS] DATA_FILE"],
    options: {
      model: required(text("FILE", "a model saved by `train --out`")),
      threshold: withDefault(number("predict 1 above this probability", { min: 0, max: 1 }), 0.5),
      json: flag("print a JSON list instead of CSV"),
      missing: MISSING_OPTION,
      ...FORMAT_OPTIONS,
    },
    maxPositionals: 1,
    notes:
      "Prints each row's number in the file, its ID if it has one, the probability of label 1,\n" +
      "and the predicted label. Columns are matched by name; a label column is not needed.",
  }, async (values, [path]) => {
    if (path === undefined) throw new InputError("name the table to score, after --model FILE");
    const saved = await loadModel(values.model);
    const { rows, rowNumbers, ids } = await readUnlabelledTable(path, saved, tableOptions(values));
    const scaled = standardise(path, { rows, labels: [] }, saved.scaling);
    const results = scaled.rows.map((row, i) => {
      const probability = sigmoid(logit(saved.model, row));
      const prediction = Number(probability > values.threshold);
      return { row: rowNumbers[i], ...ids && { id: ids[i] }, probability, prediction };
    });
    if (values.json) return print(JSON.stringify(results));
    // An ID must not turn into a formula in a spreadsheet, nor into an escape in a terminal.
    const cast = { string: printable, number: String };
    print(stringify(results, { header: true, eof: false, escape_formulas: true, cast }));
  });
}
