// Arithmetic on lists of floating-point numbers.

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let j = 0; j < a.length; j++) total += a[j] * b[j];
  return total;
}

export function norm(vector: ArrayLike<number>): number {
  return Math.sqrt(dot(vector, vector));
}

/** ‖a − b‖, with no vector made for the difference. */
export function distance(a: readonly number[], b: readonly number[]): number {
  let total = 0;
  for (let j = 0; j < a.length; j++) total += (a[j] - b[j]) * (a[j] - b[j]);
  return Math.sqrt(total);
}

/** As `vector.map`, which would box each of millions of numbers on the way. */
export function mapped(
  vector: readonly number[],
  change: (entry: number, j: number) => number,
): number[] {
  const result = vector.slice();
  for (let j = 0; j < result.length; j++) result[j] = change(result[j], j);
  return result;
}

/** a + factor·b */
export function addScaled(a: readonly number[], factor: number, b: readonly number[]): number[] {
  return mapped(a, (value, j) => value + factor * b[j]);
}

/** Whether every entry is a float32. */
export function isSingle(vector: readonly number[]): boolean {
  for (let j = 0; j < vector.length; j++) if (Math.fround(vector[j]) !== vector[j]) return false;
  return true;
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[sorted.length - 1 >> 1] + sorted[sorted.length >> 1]) / 2;
}
