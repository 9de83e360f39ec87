import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import * as fc from "fast-check";
import { seededRandom } from "../math/random.ts";
import { Channel, framedBytes, MOST_TIMEOUTS } from "./channel.ts";
import { Connection, MAX_FRAME_BYTES } from "./connection.ts";
import { StoppedClock } from "./testdata/clock.ts";

/** A channel on a socket that keeps what is sent, and takes frames from the test. */
function endpoint(sending: number, receiving: number) {
  const sent: Uint8Array[] = [];
  const socket = Object.assign(new EventEmitter(), {
    bufferedAmount: 0,
    send: (frame: Uint8Array, written: () => void) => (sent.push(frame), written()),
    close() {},
  });
  const key = (byte: number) => new Uint8Array(32).fill(byte);
  const channel = new Channel(new Connection(socket), {
    sending: key(sending),
    receiving: key(receiving),
  });
  const feed = (frames: Uint8Array[]) => frames.forEach((frame) => socket.emit("message", frame));
  return { channel, sent, feed };
}

async function framesOf(...messages: Uint8Array[]) {
  const { channel, sent } = endpoint(1, 2);
  for (const message of messages) await channel.send(message);
  return sent;
}

function receive(frames: Uint8Array[], limit = Infinity, receiver = endpoint(2, 1)) {
  const message = receiver.channel.receive(limit);
  receiver.feed(frames);
  return message;
}

Deno.test("a message of any length arrives whole, in bounded frames of the stated total", async () => {
  const nearChunkEnds = fc.tuple(fc.nat(3), fc.integer({ min: -2, max: 2 }))
    .map(([chunks, offset]) => Math.max(0, 65_515 * chunks + offset));
  await fc.assert(
    fc.asyncProperty(fc.oneof(nearChunkEnds, fc.nat(200_000)), async (length) => {
      const message = seededRandom(length).bytes(length);
      const frames = await framesOf(message);
      assert.ok(frames.every((frame) => frame.length <= MAX_FRAME_BYTES));
      assert.equal(frames.reduce((sum, frame) => sum + frame.length, 0), framedBytes(length));
      assert.deepEqual(await receive(frames, length), message);
    }),
    { seed: 1, numRuns: 60 },
  );
});

Deno.test("equal messages give unrelated frames", async () => {
  const [first, second] = await framesOf(new Uint8Array(64), new Uint8Array(64));
  assert.ok(first.filter((byte, i) => byte === second[i] || byte === 0).length < 8);
});

Deno.test("an altered, cut, repeated, dropped, reordered or reflected frame ends the channel", async () => {
  const [a, b, c] = await framesOf(new Uint8Array(150_000));
  const altered = b.map((byte, i) => i === 100 ? byte ^ 1 : byte);
  const failure = { name: "Dropout", message: /altered, replayed or out of order/ };
  for (const frames of [[a, altered, c], [a, b.subarray(0, 5)], [a, a], [a, c], [b, a, c]]) {
    await assert.rejects(receive(frames), failure);
  }
  await assert.rejects(receive([a, b, c], Infinity, endpoint(1, 2)), failure);
});

Deno.test("a message over the limit is refused at its first frame", async () => {
  const [first] = await framesOf(new Uint8Array(100_001));
  await assert.rejects(receive([first], 100_000), /100001 bytes is over the limit/);
});

Deno.test("a message cannot grow past the length that it first announced", async () => {
  const { channel, sent } = endpoint(1, 2);
  // Sent at once, the two messages' first frames come back to back.
  await Promise.all([channel.send(new Uint8Array(70_000)), channel.send(new Uint8Array(70_000))]);
  await assert.rejects(receive(sent), /does not fit its message/);
});

Deno.test("an unsolicited message is not kept, while a heartbeat passes", async () => {
  const [sender, receiver] = [endpoint(1, 2), endpoint(2, 1)];
  sender.channel.heartbeat();
  receiver.feed(sender.sent.splice(0));
  assert.equal(receiver.channel.connection.ended.aborted, false);
  await sender.channel.send(Uint8Array.of(1));
  receiver.feed(sender.sent);
  await assert.rejects(receiver.channel.receive(1), /out of turn/);
});

Deno.test("frames and receipts renew a deadline, for a time, and further heartbeats do not", async () => {
  using clock = new StoppedClock();
  const ofFrames = (count: number) => new Uint8Array(65_515 * count);
  /** After a request, the peer's frames come one a second. Gives when and why the line ended. */
  async function turn(request: Uint8Array, act: (peer: Channel) => unknown) {
    const [here, peer] = [endpoint(2, 1), endpoint(1, 2)];
    const ended = here.channel
      .whileFlowing(2000, "stalled", () => here.channel.exchange(request, Infinity))
      .then(() => "answered", ({ message }) => message);
    await act(peer.channel);
    await new Promise((resolve) => setTimeout(resolve));
    let seconds = 0;
    for (const frame of peer.sent) {
      if (here.channel.connection.ended.aborted) break;
      clock.step();
      seconds++;
      here.feed([frame]);
    }
    return [await ended, seconds];
  }
  const beats = (peer: Channel) => Array.from({ length: 99 }, (_, i) => peer.heartbeat(i % 2 > 0));
  assert.deepEqual(await turn(ofFrames(1), (peer) => peer.send(ofFrames(9))), ["answered", 9]);
  assert.deepEqual(await turn(ofFrames(1), beats), ["stalled", 3]);
  assert.deepEqual(await turn(ofFrames(6), beats), ["stalled", 5 + 3]);
  assert.deepEqual(
    await turn(ofFrames(1), (peer) => peer.send(ofFrames(99))),
    ["one message took over 40 s", 2 * MOST_TIMEOUTS + 1],
  );
});
