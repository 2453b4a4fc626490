import { type Observable, Subject } from 'rxjs';
import { type Peer, type Refusal, startServer, type TestServer } from '../server.js';
import { createBus } from './bus.js';
import {
  BROADCAST_TOPIC,
  type Connection,
  groupTopic,
  type Hub,
  type HubMethod,
  invocation,
  type ReceivedCall,
  serveConnection,
} from './connection.js';
import { createHandshake, type ReceivedStep } from './handshake.js';

export interface SignalRSimulatorOptions {
  /** The one hub, spelled as pushes will spell it. Default `'Feed'`. */
  readonly hub?: string | undefined;
  /** What clients may call. Default: nothing. */
  readonly methods?: Readonly<Record<string, HubMethod>> | undefined;
  /** Default `'/signalr'`. */
  readonly path?: string | undefined;
  /** How often `{}` is sent; clients are told twice that. `false` sends none. Default 10,000. */
  readonly keepAliveMs?: number | false | undefined;
  /** How long clients are told that they may resume for. Default 30,000. */
  readonly disconnectTimeoutMs?: number | undefined;
  /** The pushes of each group that are kept for a client that resumes. Default 1,000. */
  readonly maxBuffered?: number | undefined;
  /** Ignores the groups token of a client that resumes, so it is in no group. Default `false`. */
  readonly forgetsGroups?: boolean | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

/** A classic ASP.NET SignalR server. Give a client its `url`, which here is the HTTP address. */
export interface SignalRSimulator extends TestServer {
  readonly steps$: Observable<ReceivedStep>;
  /** Each hub call, just before its method runs. */
  readonly calls$: Observable<ReceivedCall>;
  /** Pushes to one group, or to every client. */
  readonly push: (method: string, args: readonly unknown[], group?: string) => void;
  /** Gives every request for a step this answer, until it is called with none. */
  readonly refuse: (step: string, refusal?: Refusal) => void;
  /** Drops every socket and loses the buffered pushes. Tokens stay valid, as on a real server. */
  readonly restart: () => void;
}

/** Serves one hub, with the methods given, over the WebSocket transport. */
export async function startSignalRSimulator(
  options: SignalRSimulatorOptions = {},
): Promise<SignalRSimulator> {
  const { path = '/signalr', keepAliveMs = 10_000, port } = options;
  const { disconnectTimeoutMs = 30_000, maxBuffered = 1000 } = options;
  const calls = new Subject<ReceivedCall>();
  const hub: Hub = {
    name: options.hub ?? 'Feed',
    methods: options.methods ?? {},
    forgetsGroups: options.forgetsGroups ?? false,
    onCall: (call) => calls.next(call),
  };
  const handshake = createHandshake({ hub: hub.name, path, keepAliveMs, disconnectTimeoutMs });
  const connections = new Set<Connection>();
  let bus = createBus(maxBuffered);

  function onPeer(peer: Peer): void {
    const connection = serveConnection(peer, hub, bus);
    connections.add(connection);
    peer.text$.subscribe({ complete: () => connections.delete(connection) });
    // A new client is told that it has started, with `S`. One that resumes gets only what it
    // missed.
    const isNew = peer.url.pathname === `${path}/connect`;
    connection.flush(isNew ? { S: 1 } : undefined);
  }

  const server = await startServer({
    port,
    onPeer,
    onRequest: handshake.onRequest,
    refuse: handshake.refuseUpgrade,
  });
  const keepAlive = (): void => server.peers.forEach((peer) => peer.send('{}'));
  const timer = keepAliveMs ? setInterval(keepAlive, keepAliveMs) : undefined;

  return {
    ...server,
    url: server.baseUrl + path,
    steps$: handshake.steps$,
    calls$: calls.asObservable(),
    refuse: handshake.setRefusal,
    push(method, args, group) {
      const topic = group === undefined ? BROADCAST_TOPIC : groupTopic(group);
      bus.publish(topic, invocation(hub.name, method, args));
      for (const connection of connections) connection.flush();
    },
    restart() {
      bus = createBus(maxBuffered);
      connections.clear();
      for (const peer of server.peers) peer.terminate();
    },
    close() {
      clearInterval(timer);
      return server.close();
    },
  };
}
