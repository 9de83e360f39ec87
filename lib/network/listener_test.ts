import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { WebSocket } from "ws";
import { Connection } from "./connection.ts";
import { listen } from "./listener.ts";
import { StoppedClock } from "./testdata/clock.ts";

Deno.test("a connection that does not authenticate in time is ended, and one that does is kept", async () => {
  using clock = new StoppedClock();
  const admission = Promise.withResolvers<Connection>();
  const listener = await listen({
    host: "127.0.0.1",
    port: 0,
    maxPending: 10,
    handshakeMs: 2000,
    async admit(connection) {
      await connection.trade(Uint8Array.of(0));
      admission.resolve(connection);
    },
    onRefused() {},
  });
  const member = new Connection(new WebSocket(listener.url));
  await member.trade();
  const later = member.trade(Uint8Array.of(1));
  const admitted = await admission.promise;

  const mute = new Connection(new WebSocket(listener.url));
  await mute.trade();
  const halfRequest = connect(Number(new URL(listener.url).port), "127.0.0.1").resume();
  halfRequest.write("GET / HTTP/1.1\r\n");
  await clock.runUntil(
    Promise.all([assert.rejects(mute.trade(), /lost/), once(halfRequest, "close")]),
  );

  await admitted.send(Uint8Array.of(2));
  assert.deepEqual([...await later], [2]);
  member.close("done");
  listener.close();
});

Deno.test({
  name: "an IPv6 host may have its brackets, and a port in use points to an earlier server",
  ignore: !Deno.networkInterfaces().some(({ address }) => address === "::1"),
  async fn() {
    const options = { maxPending: 1, handshakeMs: 1, admit: async () => {}, onRefused() {} };
    const listener = await listen({ ...options, host: "[::1]", port: 0 });
    const [, port] = listener.url.match(/^ws:\/\/\[::1\]:(\d+)$/);
    await assert.rejects(
      listen({ ...options, host: "::1", port: Number(port) }),
      new RegExp(`can outlive .* \`lsof -i :${port}\``),
    );
    listener.close();
  },
});
