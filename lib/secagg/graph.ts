import { seededRandom, shuffled } from "../math/random.ts";
import { type GraphShape, quorumOf } from "./thresholds.ts";

/** Who masks and shares with whom: a Harary graph on a random ring, or the complete graph. */
export class Graph {
  readonly size: number;
  readonly threshold: number;
  readonly quorum: number;
  readonly #ring: Uint16Array;
  /** How many places along the ring a user reaches in each direction; Infinity if complete. */
  readonly #reach: number;

  constructor(users: readonly number[], { degree, threshold }: GraphShape, seed: Uint8Array) {
    this.size = users.length;
    this.threshold = threshold;
    this.quorum = quorumOf(users.length);
    this.#ring = Uint16Array.from(shuffled(seededRandom(seed.toHex()), users));
    this.#reach = degree < users.length - 1 ? degree / 2 : Infinity;
  }

  /** Those who hold shares of the user's secrets: its neighbours and itself, in rising order. */
  holdersOf(user: number): number[] {
    if (this.#reach === Infinity) return [...this.#ring.toSorted()];
    const first = this.#ring.indexOf(user) - this.#reach + this.size;
    const arc = new Uint16Array(2 * this.#reach + 1).map((_, i) => this.#at(first + i));
    return [...arc.sort()];
  }

  /** Why it would be unsafe or useless to unmask the sum over `survivors`, if it would. */
  flawOf(survivors: ReadonlySet<number>): string | undefined {
    if (survivors.size < this.quorum) return `there are fewer than ${this.quorum} survivors`;
    if (this.#reach === Infinity) return undefined;
    const places = [...this.#ring.keys()].filter((place) => survivors.has(this.#ring[place]));
    // Three laps, so that an arc around any place of the middle lap needs no wrapping.
    const laps = [-1, 0, 1].flatMap((lap) => places.map((place) => place + lap * this.size));
    let [gaps, first, last] = [0, 0, 0];
    for (let i = places.length; i < 2 * places.length; i++) {
      if (laps[i + 1] - laps[i] > this.#reach) gaps++;
      while (laps[first] < laps[i] - this.#reach) first++;
      while (laps[last + 1] <= laps[i] + this.#reach) last++;
      const neighbours = last - first;
      if (neighbours < this.threshold) {
        return `a survivor has fewer than ${this.threshold} neighbours`;
      }
    }
    // One gap turns the ring into a line. A second cuts it, and each piece's sum would show.
    return gaps > 1 ? "the survivors' graph is disconnected" : undefined;
  }

  #at(place: number): number {
    return this.#ring[place % this.size];
  }
}
