import { modPow } from "./modular.ts";

/** One step of a chain: bases[into] *= bases[from]^times. */
interface ChainStep {
  readonly into: number;
  readonly from: number;
  readonly times: bigint;
}

/**
 * Prepares Π bases[i]^exponents[i] for non-negative exponents, by the Bos-Coster chain: with a ≥ b
 * the two largest, x^a·y^b = x^(a mod b)·(x^(a div b)·y)^b. The quotient is nearly always 1, so k
 * exponents of m bits cost about k·m / log2(k) multiplications. The chain depends on the exponents
 * alone, and serves any number of lists of bases.
 */
export function multiPower(
  exponents: readonly bigint[],
  modulus: bigint,
): (bases: readonly bigint[]) => bigint {
  const left = [...exponents];
  // A list in falling order is already a max-heap.
  const heap = [...left.keys()].filter((i) => left[i] > 0n)
    .sort((i, j) => left[i] > left[j] ? -1 : left[i] < left[j] ? 1 : 0);
  const chain: ChainStep[] = [];
  while (heap.length > 1) {
    const from = heap[0];
    const into = heap.length > 2 && left[heap[2]] > left[heap[1]] ? heap[2] : heap[1];
    const rest = left[from] - left[into];
    const times = rest < left[into] ? 1n : left[from] / left[into];
    left[from] = times === 1n ? rest : left[from] % left[into];
    chain.push({ into, from, times });
    if (left[from] === 0n) heap[0] = heap.pop()!;
    sinkTop(heap, left);
  }
  return (bases) => {
    if (heap.length === 0) return 1n;
    const values = [...bases];
    for (const { into, from, times } of chain) {
      const factor = times === 1n ? values[from] : modPow(values[from], times, modulus);
      values[into] = values[into] * factor % modulus;
    }
    return modPow(values[heap[0]], left[heap[0]], modulus);
  };
}

function sinkTop(heap: number[], keys: readonly bigint[]): void {
  const top = heap[0];
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    if (child + 1 < heap.length && keys[heap[child + 1]] > keys[heap[child]]) child++;
    if (keys[heap[child]] <= keys[top]) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = top;
}
