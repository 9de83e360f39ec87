import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo, Socket as TcpSocket } from "node:net";
import { WebSocketServer } from "ws";
import { InputError } from "../errors.ts";
import { Connection, Rejection, type Socket, SOCKET_OPTIONS } from "./connection.ts";
import { startDeadline } from "./deadline.ts";

export interface ListenerOptions {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  /** How many connections may be unauthenticated at once. A further one displaces the oldest. */
  readonly maxPending: number;
  /** How long a connection may stay unauthenticated, from its first TCP packet. */
  readonly handshakeMs: number;
  /** Authenticates a connection, or rejects with the reason to end it. */
  admit(connection: Connection): Promise<void>;
  onRefused(address: string, reason: string): void;
}

export interface Listener {
  readonly url: string;
  /** Stops listening, and ends the connections that are not yet authenticated. */
  close(): void;
}

/** While the server stalls, each user leaves a try in this queue. Windows refuses those beyond it. */
const BACKLOG = 4096;

const LISTEN_FAULTS: Record<string, string> = {
  EADDRINUSE: "the port is in use. A `serve` can outlive the `deno task` that started it: find " +
    "the process with `lsof -i :PORT` and stop it, or choose another port",
  EADDRNOTAVAIL: "this machine has no such address",
  EACCES: "the port needs privileges; choose one above 1023",
};

/** Accepts WebSocket connections, and bounds what those not yet authenticated can cost. */
export async function listen(options: ListenerOptions): Promise<Listener> {
  /** Oldest first, each with what cancels its deadline. */
  const pending = new Map<TcpSocket, () => void>();
  const release = (tcp: TcpSocket): void => {
    pending.get(tcp)?.();
    pending.delete(tcp);
  };
  const drop = (tcp: TcpSocket): void => {
    release(tcp);
    tcp.destroy();
  };

  const upgrader = new WebSocketServer({
    ...SOCKET_OPTIONS,
    noServer: true,
    clientTracking: false,
  });
  const server = createServer({ maxHeaderSize: 4096 }, (_, response) => {
    response.writeHead(426, { Connection: "close" }).end("Connect with `deno task join`.\n");
  });
  server.on("connection", (tcp: TcpSocket) => {
    if (pending.size >= options.maxPending) drop(pending.keys().next().value!);
    pending.set(tcp, startDeadline(options.handshakeMs, () => drop(tcp)));
    tcp.on("close", () => release(tcp));
  });
  server.on("upgrade", (request, tcp: TcpSocket, head) => {
    const address = tcp.remoteAddress ?? "an unknown address";
    upgrader.handleUpgrade(request, tcp, head, (socket: Socket) => {
      const connection = new Connection(socket);
      options.admit(connection).then(() => release(tcp), (error: Error) => {
        connection.close(error instanceof Rejection ? error : error.message);
        options.onRefused(address, error.message);
      });
    });
  });

  // An IPv6 address has brackets in a URL, and none for the system.
  const bare = options.host.replace(/^\[(.+)\]$/, "$1");
  const host = bare.includes(":") ? `[${bare}]` : bare;
  try {
    const backlog = Math.max(options.maxPending, BACKLOG);
    await once(server.listen({ host: bare, port: options.port, backlog }), "listening");
  } catch (error) {
    const { code = "", message } = error as Error & { code?: string };
    const cause = LISTEN_FAULTS[code]?.replace("PORT", `${options.port}`) ?? message;
    throw new InputError(`cannot listen on ${host}:${options.port}: ${cause}`);
  }
  // Such as running out of file descriptors: that connection is lost, and the others carry on.
  server.on("error", (error) => options.onRefused("an unknown address", error.message));
  return {
    url: `ws://${host}:${(server.address() as AddressInfo).port}`,
    close() {
      server.close();
      [...pending.keys()].forEach(drop);
    },
  };
}
