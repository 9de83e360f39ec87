import assert from "node:assert/strict";
import { proxyFor } from "./proxy.ts";

const chosen = (url, variables) => proxyFor(new URL(url), (name) => variables[name])?.href;

Deno.test("a proxy without a scheme speaks plain HTTP", () => {
  for (
    const [variables, proxy] of [
      [{ HTTPS_PROXY: "proxy:3128" }, "http://proxy:3128/"],
      [{ HTTPS_PROXY: "ann:pw@[::1]:3128" }, "http://ann:pw@[::1]:3128/"],
      [{ HTTPS_PROXY: "https://proxy:3128" }, "https://proxy:3128/"],
      [{ https_proxy: "a:1", HTTPS_PROXY: "b:1", ALL_PROXY: "c:1" }, "http://a:1/"],
      [{ HTTPS_PROXY: "", all_proxy: "c:1" }, "http://c:1/"],
      [{ HTTP_PROXY: "d:1" }, undefined],
    ]
  ) assert.equal(chosen("wss://example.org", variables), proxy);
  assert.equal(chosen("ws://example.org", { HTTPS_PROXY: "proxy:3128" }), undefined);
  assert.throws(
    () => chosen("wss://example.org", { HTTPS_PROXY: "socks5://ann:secret@proxy" }),
    ({ message }) => /correct HTTPS_PROXY/.test(message) && !message.includes("secret"),
  );
});

Deno.test("NO_PROXY covers subdomains, ports and blocks of addresses, and nothing else", () => {
  for (
    const [NO_PROXY, direct, proxied] of [
      ["example.org", ["example.org", "a.b.Example.org."], ["badexample.org", "example.org.test"]],
      ["a.test, .EXAMPLE.org", ["example.org", "www.example.org", "a.test"], ["org"]],
      ["*.example.org", ["www.example.org"], ["badexample.org"]],
      ["example.org:443", ["www.example.org"], ["example.org:8443"]],
      ["192.0.2.0/25,2.200", ["192.0.2.9"], ["192.0.2.200"]],
      ["::1 [2001:db8::1]:9 2001:db8:1::/48", ["[::1]", "[2001:db8::1]:9", "[2001:db8:1::5]"], [
        "[2001:db8::1]",
      ]],
      ["*", ["example.org", "192.0.2.9"], []],
      [",. 192.0.2.0/99 192.0.2.0/", [], ["example.org", "192.0.2.9"]],
    ]
  ) {
    const isDirect = (host) => !chosen(`wss://${host}`, { HTTPS_PROXY: "proxy:1", NO_PROXY });
    assert.deepEqual([...direct, ...proxied].filter(isDirect), direct);
  }
});
