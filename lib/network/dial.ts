import { HttpsProxyAgent } from "https-proxy-agent";
import { WebSocket } from "ws";
import { Connection, SOCKET_OPTIONS } from "./connection.ts";
import { proxyFor } from "./proxy.ts";

/** Starts a connection. `wss://` honours `HTTPS_PROXY` and `NO_PROXY`; `ws://` is always direct. */
export function dial(url: string): Connection {
  const proxy = proxyFor(new URL(url));
  if (proxy === undefined) return new Connection(new WebSocket(url, SOCKET_OPTIONS));
  return new Connection(
    new WebSocket(url, { ...SOCKET_OPTIONS, agent: new HttpsProxyAgent(proxy) }),
  );
}
