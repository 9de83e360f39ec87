import { InputError } from "../errors.ts";
import { collectBytes } from "./files.ts";

/** Fetches at most `maxBytes`, within `timeoutMs` for the whole transfer. */
export async function download(
  url: string,
  maxBytes: number,
  timeoutMs: number,
): Promise<Uint8Array> {
  if (!URL.canParse(url)) throw new InputError(`${url} is not a valid address`);
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    const response = await fetch(url, { signal });
    if (response.ok && response.body) return await collectBytes(response.body, url, maxBytes);
    await response.body?.cancel();
    throw new Error(`the server answered ${response.status} ${response.statusText}`.trimEnd());
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { message } = ((error as Error).cause ?? error) as Error;
    throw new Error(
      `cannot download ${url} (${
        signal.aborted ? `not done after ${timeoutMs / 1000} s` : message
      }); ` +
        "fetch it another way and pass --from FILE",
      { cause: error },
    );
  }
}
