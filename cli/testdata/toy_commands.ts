// `reproduce` over toy experiments. The cell named by HANG_AT says so and never ends.
import { toys } from "../../experiments/harness/testdata/toys.ts";
import { reproduceCommand } from "../reproduce.ts";

await reproduceCommand(toys(async (name, size) => {
  if (name === Deno.env.get("HANG_AT")) {
    console.log("hanging");
    await new Promise((resolve) => setTimeout(resolve, 60_000));
  }
  return size + Math.random() / 100;
}));
