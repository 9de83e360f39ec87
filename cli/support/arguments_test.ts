import assert from "node:assert/strict";
import { helpText, parseArguments } from "./arguments.ts";
import { choice, flag, integer, list, number, required, text, withDefault } from "./options.ts";

const COMMAND = {
  name: "demo",
  summary: "A demonstration.",
  usage: ["--key FILE [NAME]"],
  options: {
    key: required(text("FILE", "the key")),
    keyBits: withDefault(integer("its size", { min: 8, max: 64 }), 16),
    shift: number("any number"),
    mode: choice(["a", "b"], "the mode"),
    only: list("ID,...", "some parts"),
    json: flag("print JSON"),
  },
  maxPositionals: 1,
};
const parse = (line: string) => parseArguments(COMMAND, line.split(" "));

Deno.test("flags become typed values", () => {
  assert.deepEqual(parse("--key=k --shift -1.5 --only a,b --json name --only c"), {
    values: {
      key: "k",
      keyBits: 16,
      shift: -1.5,
      mode: undefined,
      only: ["a", "b", "c"],
      json: true,
    },
    positionals: ["name"],
  });
  assert.match(helpText(COMMAND), /--key-bits N +its size \(default: 16\)/);
});

Deno.test("bad usage is an input error that names the flag", () => {
  for (
    const [line, message] of Object.entries({
      "name": /--key FILE is required/,
      "--key": /--key needs a value/,
      "--key --json": /--key needs a value/,
      "--key k --key l": /--key is given twice/,
      "--key k --toString": /unknown option --toString/,
      "--key k --json=no": /--json takes no value/,
      "--key k --key-bits 8.5": /--key-bits must be a whole number from 8 to 64, not "8.5"/,
      "--key k --key-bits 65": /from 8 to 64/,
      "--key k --key-bits 0x10": /whole number/,
      "--key k --shift 1e999": /--shift must be a number/,
      "--key k --mode c": /one of a, b/,
      "--key k one two": /unexpected argument "two"/,
    })
  ) assert.throws(() => parse(line), { name: "InputError", message });
});
