import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { loadModel } from "../../lib/training/model_file.ts";
import { decodeFrame, encodeRefusal } from "../../lib/wire/frame.ts";
import { assertPlaintextRun, Deployment, Hold } from "./testing.ts";

const three = ["ada", "bo", "cy"];
const posix = Deno.build.os !== "windows";

Deno.test("every party can end with the model: without --out, after a failed write, or late", async () => {
  await using run = await Deployment.of(...three, "dee");
  await Deno.writeTextFile(run.workspace.path("keys/model-1.json"), "an earlier model");
  const server = await run.serve("--rounds 1", { stoppedClock: true });
  const midRound = new Hold("evaluate");
  const users = [run.joinHere("ada", [midRound]), run.joinHere("bo", [])];
  const [cy, dee] = [run.join("cy", "--min-key-bits 1024 --out cy.json"), run.join("dee")];
  await midRound.during(() => Promise.all([dee.kill(), Deno.mkdir(run.workspace.path("cy.json"))]));

  await server.stderr.seen(/^waiting up to 30 s to hand the model to dee$/);
  const json = await server.runClockUntil(server.exits(0));
  const [{ model, users: [, , { level }] }] = assertPlaintextRun(json, [three]);
  await Promise.all([...users, cy.exits(1)]);
  await cy.stderr.seen(/^ +graph +secagg: .* all the 3 others$/);
  await cy.stderr.seen(/^round 1 of 1 has begun, with 4 users$/);
  await cy.stderr.seen(
    new RegExp(`^round 1 of 1: this user has level ${level}, weight \\d+ on a scale`),
  );
  await cy.stderr.seen(/^error: cannot write cy.json.*--resend cy/);
  await server.stderr.seen(/did not get the model.*--resend dee$/);
  const saved = await loadModel(run.workspace.path("keys/model-2.json"));
  assert.deepEqual(saved.model, model);

  const again = await run.serve("--rounds 1 --resend cy,dee");
  for (const name of ["cy", "dee"]) {
    await run.join(name, `--out ${name}-2.json`).exits(0);
    assert.deepEqual(await loadModel(run.workspace.path(`${name}-2.json`)), saved);
  }
  await again.exits(0);
});

Deno.test({
  name: "Ctrl-C names the checkpoint; a pause outlasts it, and --readmit ends the pause",
  ignore: !posix,
  async fn() {
    await using run = await Deployment.of(...three, "dee");
    const command = "--rounds 5 --checkpoint state.json";
    const first = await run.serve(command);
    const [fourth, fifth] = [new Hold("enrol", 4), new Hold("enrol", 6)];
    const users = three.map((name) => run.joinHere(name, name === "ada" ? [fourth, fifth] : []));
    let dodges = 3;
    users.push(run.joinHere("dee", [], {
      wrap: (handle) => (request) =>
        decodeFrame(request).exchange === "level" && dodges-- > 0
          ? { reply: encodeRefusal("no"), ms: 0 }
          : handle(request),
    }));
    await fourth.during(() => (first.signal("SIGINT"), first.exits(130)));
    await first.stderr.seen(
      /3 of 5 rounds done. The checkpoint is state.json, and the same command/,
    );

    const second = await run.serve(command);
    await fifth.during(() => (second.signal("SIGTERM"), second.exits(143)));
    const third = await run.serve(`${command} --readmit dee`);
    const rounds = assertPlaintextRun(await third.exits(0), [three, three, three, three, [
      ...three,
      "dee",
    ]]);
    assert.equal(
      rounds[3].users[3].status,
      "left out: it left 3 proofs unfinished, and is back after 2 rounds",
    );
    await Promise.all(users);
  },
});

Deno.test("wss:// goes through HTTPS_PROXY, unless NO_PROXY says otherwise; ws:// never does", async () => {
  await using run = await Deployment.of(...three);
  const [key, cert] = ["tls.key", "tls.pem"].map((file) => run.workspace.path(file));
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost " +
    "-addext subjectAltName=DNS:localhost -addext basicConstraints=critical,CA:FALSE";
  const args = [...request.split(" "), "-keyout", key, "-out", cert];
  assert.ok(new Deno.Command("openssl", { args }).outputSync().success);
  const server = await run.serve("--rounds 1");

  const sockets = [];
  function forward(from, port) {
    const to = connect(port, "127.0.0.1");
    for (const [a, b] of [[from, to], [to, from]]) sockets.push(a.on("error", () => {})), a.pipe(b);
  }
  const credentials = { key: Deno.readTextFileSync(key), cert: Deno.readTextFileSync(cert) };
  const tls = createTlsServer(credentials, (socket) => forward(socket, run.port));
  const tunnels = [];
  const proxy = createServer().on("connect", ({ url }, socket) => {
    tunnels.push(url);
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    forward(socket, tls.address().port);
  });
  for (const end of [tls, proxy]) await once(end.listen(0, "127.0.0.1"), "listening");
  try {
    const secure = `wss://localhost:${tls.address().port}`;
    const address = `http://127.0.0.1:${proxy.address().port}`;
    const env = {
      HTTPS_PROXY: address.slice("http://".length),
      HTTP_PROXY: address,
      NODE_EXTRA_CA_CERTS: cert,
      DENO_CERT: cert,
    };
    const users = [
      run.join("ada", undefined, secure, env),
      run.join("bo", undefined, secure, { ...env, NO_PROXY: "localhost" }),
      run.join("cy", undefined, run.url, env),
    ];
    await Promise.all(users.map((user) => user.exits(0)));
    assertPlaintextRun(await server.exits(0), [three]);
    assert.deepEqual(tunnels, [secure.slice("wss://".length)]);
  } finally {
    for (const socket of sockets) socket.destroy();
    for (const end of [tls, proxy]) end.close();
  }
});
