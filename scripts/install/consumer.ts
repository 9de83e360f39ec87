// A user's program. It is copied into another project, where only the package's name is known.
import { simulate, type SimulationOptions } from "@secure-weighted-aggregation/core";

const answering = new Set<Worker>();
globalThis.Worker = class extends Worker {
  constructor(...args: ConstructorParameters<typeof Worker>) {
    super(...args);
    this.addEventListener("message", () => answering.add(this));
  }
};

const options: SimulationOptions = JSON.parse(await Deno.readTextFile(Deno.args[0]));
using simulation = await simulate({ ...options, workers: 2 });
const rounds = [await simulation.round(), await simulation.round()];
if (answering.size !== 2) throw new Error(`${answering.size} workers answered, not 2`);
console.log(JSON.stringify({ rounds }));
