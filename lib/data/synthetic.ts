import type { Dataset } from "../learning/dataset.ts";
import { sigmoid } from "../learning/logistic.ts";
import type { Random } from "../math/random.ts";

const MONTHS = 6;

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}

/** Fractions in [0, 1) of 32 bits, drawn in bulk: a table takes millions. */
function uniformStream(random: Random): () => number {
  let [block, offset]: [DataView, number] = [new DataView(new ArrayBuffer(0)), 0];
  return () => {
    if (offset === block.byteLength) [block, offset] = [new DataView(random.bytes(4096).buffer), 0];
    return block.getUint32((offset += 4) - 4) / 2 ** 32;
  };
}

/** One invented client. A hidden risk drives its limit, its delays, its payments and its label. */
function drawClient(uniform: () => number): { row: number[]; label: number } {
  // Box-Muller
  const normal = (): number =>
    Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const category = (...cumulative: number[]): number => {
    const draw = uniform();
    return 1 + cumulative.filter((edge) => draw > edge).length;
  };
  const monthly = (draw: () => number): number[] => Array.from({ length: MONTHS }, draw);

  const risk = normal();
  const limit = 1e4 * clamp(Math.round(13 * Math.exp(0.7 * normal() - 0.3 * risk)), 1, 100);
  const age = clamp(Math.round(18 + 15.5 * Math.exp(0.48 * normal())), 21, 79);
  const person = [category(0.4), category(0.35, 0.82, 0.98), category(0.46, 0.99), age];
  const delays = monthly(() => clamp(Math.round(0.9 * risk + 0.7 * normal() - 0.2), -2, 8));
  const usage = sigmoid(1.7 * normal() + 0.6 * risk - 1.3);
  const bills = monthly(() => Math.round(limit * (usage * (1 + 0.2 * normal()) + 0.01 * normal())));
  const payments = monthly(() =>
    uniform() < 0.2 ? 0 : Math.round(0.02 * limit * Math.exp(1.1 * normal() - 0.2 * risk))
  );
  const defaults = uniform() < sigmoid(0.6 * risk + 0.3 * delays[0] - 1.42);
  // Adding 0 turns the -0 that rounding can give into 0.
  const row = [limit, ...person, ...delays, ...bills, ...payments].map((value) => value + 0);
  return { row, label: Number(defaults) };
}

/** Invented rows with the credit data's 23 columns, and roughly its scales and share of defaults. */
export function syntheticCredit(count: number, random: Random): Dataset {
  const uniform = uniformStream(random);
  const clients = Array.from({ length: count }, () => drawClient(uniform));
  return { rows: clients.map(({ row }) => row), labels: clients.map(({ label }) => label) };
}
