import { notify, showStatus } from "./terminal.ts";

/** How often a terminal's status line is redrawn, and how often a log gets a new line. */
const INTERVAL_MS = { terminal: 100, log: 10_000 };

/** No estimate is made from less time than this. */
const WARM_UP_MS = 2000;

/** `8 s`, `3 min 20 s`, `2 h 5 min`. */
export function formatDuration(ms: number): string {
  const seconds = Math.max(1, Math.round(ms / 1000));
  const pair = (count: number, large: string, small: string): string =>
    `${Math.floor(count / 60)} ${large}${count % 60 ? ` ${count % 60} ${small}` : ""}`;
  if (seconds < 60) return `${seconds} s`;
  return seconds < 3600 ? pair(seconds, "min", "s") : pair(Math.round(seconds / 60), "h", "min");
}

/** Where progress is shown, and the clock that it reads. */
export interface Display {
  readonly intervalMs: number;
  now(): number;
  show(line: string): void;
  clear(): void;
}

function standardError(): Display {
  const now = (): number => performance.now();
  return Deno.stderr.isTerminal() && Deno.env.get("TERM") !== "dumb"
    ? { intervalMs: INTERVAL_MS.terminal, now, show: showStatus, clear: () => showStatus("") }
    : { intervalMs: INTERVAL_MS.log, now, show: notify, clear: () => {} };
}

/** Progress on stderr with the time left: one redrawn line on a terminal, rare lines in a log. */
export class Progress {
  readonly #display: Display;
  readonly #start: number;
  readonly #alreadyDone: number;
  #lastShown: number;

  /** `alreadyDone` is the fraction that a resumed job starts from, which took no time. */
  constructor(alreadyDone = 0, display: Display = standardError()) {
    this.#display = display;
    this.#alreadyDone = alreadyDone;
    this.#start = this.#lastShown = display.now();
  }

  /** Says what is happening and, if known, what `fraction` of the whole job's time is behind. */
  update(activity: string, fraction?: number): void {
    const now = this.#display.now();
    if (now - this.#lastShown < this.#display.intervalMs) return;
    this.#lastShown = now;
    if (fraction === undefined) return this.#display.show(activity);
    const [elapsed, gained] = [now - this.#start, fraction - this.#alreadyDone];
    const left = elapsed >= WARM_UP_MS && gained > 0 && fraction < 1
      ? `, about ${formatDuration(elapsed * (1 - fraction) / gained)} left`
      : "";
    this.#display.show(`${activity} (${Math.floor(100 * fraction)}%${left})`);
  }

  /** Removes the status line. */
  finish(): void {
    this.#display.clear();
  }
}
