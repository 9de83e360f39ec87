// What the tests of a user's budget and terms share: `join` on loopback, against a server that the
// test drives round by round, and can listen in on.

import { join } from "../../network.ts";
import { Hub, welcomeOf } from "../network/hub.ts";
import { asReceived, briefOf } from "../network/messages.ts";
import { RemoteServer } from "../network/server.ts";
import { identityOf, PATIENCE_MS, rosterWith, samplesOf } from "../network/testing.ts";

export const THREE = ["ada", "bo", "cy"];
export const SCHEMA = {
  features: ["age", "debt"],
  label: "late",
  scaling: { means: [0, 0], deviations: [1, 1] },
};

export function folder() {
  const path = Deno.makeTempDirSync();
  return {
    path,
    at: (name) => `${path}/${name}`,
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}

export function tableOf(name, lines) {
  return { name, bytes: new TextEncoder().encode(lines.join("\n")) };
}

/** Until it is disposed of, `instead` is called for the method, and is given the real one. */
export function intercept({ prototype }, method, instead) {
  const real = prototype[method];
  prototype[method] = function (...given) {
    return instead.call(this, real.bind(this), ...given);
  };
  return { [Symbol.dispose]: () => void (prototype[method] = real) };
}

/** Shows `listener` each request to `name` and its reply, as the server has them. */
export function listenTo(name, listener) {
  return intercept(Hub, "ask", async (ask, to, request) => {
    const answer = await ask(to, request);
    if (to === name) await listener(answer, request);
    return answer;
  });
}

/** A server on the terms of `serve`, but for short keys, with the users that have joined it. */
export async function openRun({ names = THREE, settings = {}, schema = {}, ...more } = {}) {
  const roster = rosterWith(names);
  const announced = { ...SCHEMA, rounds: 1, rowLength: 2, ...schema };
  const [lines, ends] = [[], []];
  const server = await RemoteServer.open({
    ...{ roster, identity: identityOf("server"), host: "127.0.0.1", port: 0, workers: 0 },
    ...{ timeoutMs: PATIENCE_MS, waitMs: PATIENCE_MS, minUsers: 3 },
    benchmark: samplesOf("server"),
    settings: { measure: "gain", graph: "secagg", keyBits: 512, ...settings },
    schema: announced,
    brief: briefOf(asReceived(welcomeOf({ roster, schema: announced }))),
    log: (line) => lines.push(line),
    ...more,
  });
  let closing;
  const close = (outcome = { rounds: 1 }) => closing ??= server.close(outcome);
  return {
    server,
    close,
    log: () => lines.join("\n"),
    /** Gives, once the user has ended, its log and either its `ending` or its `error`. */
    join(name, options = {}) {
      const [own, end] = [[], {}];
      ends.push(
        join({
          ...{ url: server.url, identity: identityOf(name), roster, minKeyBits: 512 },
          ...options.data === undefined && { load: () => samplesOf(name) },
          asCommand: true,
          log: (line) => own.push(line),
          onEnd: (ending) => end.ending = ending,
          ...options,
        }).catch((error) => end.error = error).then(() => ({ ...end, log: own.join("\n") })),
      );
      return ends.at(-1);
    },
    async [Symbol.asyncDispose]() {
      await close();
      await Promise.all(ends);
    },
  };
}
