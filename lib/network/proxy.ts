// Reads `HTTPS_PROXY` and `NO_PROXY` as curl does.

import { BlockList, isIP } from "node:net";
import { InputError } from "../errors.ts";

type Variables = (name: string) => string | undefined;

/** Whether an address is that one, or lies in a block such as `10.0.0.0/8`. */
function isWithin(address: string, block: string): boolean {
  const version = isIP(address);
  const [family, width] = version === 4 ? ["ipv4", 32] as const : ["ipv6", 128] as const;
  const [, base = "", bits = width] = /^([^/]+)(?:\/(\d+))?$/.exec(block) ?? [];
  if (isIP(base) !== version || +bits > width) return false;
  const list = new BlockList();
  list.addSubnet(base, +bits, family);
  return list.check(address, family);
}

/** Whether an entry of `NO_PROXY` covers a host. A name covers its subdomains. */
function covers(entry: string, { hostname, port }: URL): boolean {
  if (entry === "*") return true;
  const [, name = entry, itsPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (itsPort !== undefined && +itsPort !== +(port || 443)) return false;
  const [host, listed] = [hostname, name].map((text) => text.replace(/[[\]]|^\*?\.|\.$/g, ""));
  if (isIP(host)) return isWithin(host, listed);
  // curl knows no `*example.org`, but earlier releases took it for any such ending.
  return listed.startsWith("*")
    ? host.endsWith(listed.slice(1))
    : `.${host}`.endsWith(`.${listed}`);
}

/** The proxy for a `wss://` address, if there is one. `ws://` is always direct. */
export function proxyFor(url: URL, variables: Variables = Deno.env.get): URL | undefined {
  if (url.protocol !== "wss:") return undefined;
  const read = (name: string): string =>
    (variables(name.toLowerCase()) || variables(name) || "").trim();
  const proxy = read("HTTPS_PROXY") || read("ALL_PROXY");
  const exempt = read("NO_PROXY").toLowerCase().split(/[,\s]+/).filter(Boolean);
  if (proxy === "" || exempt.some((entry) => covers(entry, url))) return undefined;
  const parsed = URL.parse(proxy.includes("://") ? proxy : `http://${proxy}`);
  if (parsed && /^https?:$/.test(parsed.protocol)) return parsed;
  // The value is not quoted, as it may hold a password.
  throw new InputError("the proxy must look like http://HOST:PORT: correct HTTPS_PROXY");
}
