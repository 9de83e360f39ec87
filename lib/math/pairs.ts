import type { Backend } from "./backends/registers.ts";
import { fits } from "./integers.ts";
import { EMPTY, Program } from "./program.ts";

/** A base's register, and what is left of its exponent. */
interface Term {
  at: number;
  left: number;
}

/** With more terms, keeping them in order costs more than the products that it saves. */
const MAX_TERMS = 64;

/** Whether {@link byPairs} can take these exponents, and beats buckets on them. */
export function suitsPairs({ lanes }: Backend, exponents: readonly bigint[]): boolean {
  return exponents.length >= 2 * lanes && exponents.length <= MAX_TERMS &&
    exponents.every((exponent) => fits(exponent, 53));
}

/**
 * Π bases[i]^|exponents[i]| over the positive exponents, and the same over the negative ones, for a
 * few exponents that a double holds. The step is that of a Bos-Coster chain: x^a·y^b = x^(a-b)·(xy)^b.
 * A chain takes it on the two largest exponents, and so waits for each product. Here the next
 * largest pair up too, until the lanes are full.
 */
export function byPairs(
  backend: Backend,
  bases: readonly bigint[],
  exponents: readonly bigint[],
  modulus: bigint,
): bigint[] {
  using program = new Program(backend, bases.length + 2, modulus);
  program.load(0, bases);
  // For each sign: the result so far, the terms in rising order, and those now in a lane.
  const done = [EMPTY, EMPTY];
  const waiting: Term[][] = [[], []];
  const busy: Term[][] = [[], []];
  exponents.forEach((e, i) =>
    insert(waiting[e < 0n ? 1 : 0], { at: i, left: Math.abs(Number(e)) })
  );

  function shrinkLargest(sign: number): void {
    const x = waiting[sign].pop()!;
    busy[sign].push(x);
    if (x.left < 3 * largest(waiting[sign])) {
      const y = waiting[sign].pop()!;
      busy[sign].push(y);
      program.multiply(y.at, y.at, x.at);
      x.left -= y.left;
    } else {
      // Far ahead of the next, an exponent goes bit by bit.
      if (x.left % 2 === 1) done[sign] = program.multiply(done[sign], done[sign], x.at);
      x.left = Math.floor(x.left / 2);
      // The result takes over the register of its first factor, which moves to a spare one.
      const into = x.at === done[sign] ? bases.length + sign : x.at;
      if (x.left > 0) x.at = program.multiply(into, x.at, x.at);
    }
  }
  while (waiting[0].length + waiting[1].length > 0) {
    for (let lane = 0; lane < backend.lanes; lane++) {
      const sign = largest(waiting[0]) < largest(waiting[1]) ? 1 : 0;
      if (waiting[sign].length > 0) shrinkLargest(sign);
    }
    for (let sign = 0; sign < 2; sign++) {
      while (busy[sign].length > 0) insert(waiting[sign], busy[sign].pop()!);
    }
  }
  return program.read(done);
}

function largest(rising: readonly Term[]): number {
  return rising.length > 0 ? rising[rising.length - 1].left : 0;
}

/** Drops a term that is done. */
function insert(rising: Term[], term: Term): void {
  if (term.left === 0) return;
  let at = rising.length;
  for (; at > 0 && rising[at - 1].left > term.left; at--) rising[at] = rising[at - 1];
  rising[at] = term;
}
