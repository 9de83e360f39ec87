// `serve`, with a clock that its test moves. Each read from stdin lets one second pass, so a server
// that was busy does not catch up on the seconds that it missed.
import { StoppedClock } from "../../lib/network/testdata/clock.ts";
import { main } from "../serve.ts";

const clock = new StoppedClock();
Deno.stdin.readable.pipeTo(new WritableStream({ write: () => clock.step() }));
await main();
