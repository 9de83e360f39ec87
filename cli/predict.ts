import { stringify } from "csv-stringify/sync";
import { InputError } from "../mod.ts";
import { DEFAULTS, predict } from "../training.ts";
import {
  flag,
  notify,
  number,
  print,
  printable,
  required,
  runCommand,
  text,
} from "./support/mod.ts";
import {
  FORMAT_OPTIONS,
  MISSING_VALUES_OPTION,
  SAVED_MISSING_OPTION,
} from "./support/table_options.ts";

/**
 * Text for a CSV cell. A lone sign or a signed number is no formula, and stays as it was written.
 * A spreadsheet that splits at semicolons begins a cell after each, even within our quotes.
 */
function inert(text: string): string {
  if (/^[-+](\d+(\.\d+)?)?$/.test(text)) return text;
  return printable(text).replace(/(^|;)(?=[\s"]*[-+=@＝＋－＠])/g, "$1'");
}

export function main(): Promise<never> {
  return runCommand({
    name: "predict",
    summary: "Scores the rows of a table with a saved model.",
    usage: ["--model FILE [OPTIONS] DATA_FILE"],
    options: {
      model: required(text("FILE", "a model saved by `train --out`")),
      threshold: number(
        `of two classes, predict 1 above this probability (default: ${DEFAULTS.predict.threshold})`,
        {
          min: 0,
          max: 1,
        },
      ),
      probabilities: flag("add the probability of every class"),
      json: flag("print a JSON list instead of CSV"),
      missing: SAVED_MISSING_OPTION,
      missingValues: MISSING_VALUES_OPTION,
      ...FORMAT_OPTIONS,
    },
    maxPositionals: 1,
    notes:
      "Prints each row's number in the file, its ID if it has one, the probability of label 1,\n" +
      "the predicted label and, unless the labels were 0 and 1, the class as the benchmark wrote it.\n" +
      "With several classes, it prints the likeliest and its probability; for a regression, the value.\n" +
      "Columns are matched by name; a label column is not needed.",
  }, async (values, [path]) => {
    if (path === undefined) throw new InputError("name the table to score, after --model FILE");
    const results = await predict({ ...values, data: path, log: notify, asCommand: true });
    // A file's text must not turn into an escape in a terminal, nor into a formula in a spreadsheet.
    if (values.json) return print(printable(JSON.stringify(results)));
    const cast = { string: inert, number: String };
    const lines = results.map(({ probabilities = {}, ...rest }) => ({
      ...rest,
      ...Object.fromEntries(Object.entries(probabilities).map(([of, p]) => [`p(${of})`, p])),
    }));
    print(stringify(lines, { header: true, eof: false, cast, quoted_match: ";" }));
  });
}

if (import.meta.main) await main();
