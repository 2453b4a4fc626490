import { randomBytes, randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Observable, Subject } from 'rxjs';
import { type Peer, type Refusal, startServer, type TestServer } from '../server.js';
import { createBus } from './bus.js';
import {
  groupTopic,
  type HubMethod,
  type ReceivedCall,
  serveCaller,
  topicsInToken,
} from './caller.js';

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

/** One request of a client: `negotiate`, `connect`, `start`, `ping`, `reconnect` or `abort`. */
export interface ReceivedStep {
  readonly step: string;
  readonly query: Readonly<Record<string, string>>;
  readonly headers: IncomingMessage['headers'];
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

const EVERYONE = 'everyone';

export async function startSignalRSimulator(
  options: SignalRSimulatorOptions = {},
): Promise<SignalRSimulator> {
  const { hub = 'Feed', methods = {}, path = '/signalr', keepAliveMs = 10_000, port } = options;
  const { disconnectTimeoutMs = 30_000, maxBuffered = 1000 } = options;
  const steps = new Subject<ReceivedStep>();
  const calls = new Subject<ReceivedCall>();
  const tokens = new Set<string>();
  const refusals = new Map<string, Refusal | undefined>();
  const flushes = new Map<Peer, () => void>();
  let bus = createBus(maxBuffered);

  const stepOf = ({ pathname }: URL): string =>
    pathname.startsWith(`${path}/`) ? pathname.slice(path.length + 1) : '';

  function objection(
    url: URL,
    headers: ReceivedStep['headers'],
    known: string[],
  ): Refusal | undefined {
    const step = stepOf(url);
    const query = Object.fromEntries(url.searchParams);
    if (!known.includes(step)) return { status: 404 };
    steps.next({ step, query, headers });
    const refusal = refusals.get(step);
    if (refusal || step === 'ping') return refusal;
    if (query.connectionData?.toLowerCase() !== JSON.stringify([{ name: hub }]).toLowerCase()) {
      return { status: 500, body: 'The hub could not be resolved.' };
    }
    const isKnown = tokens.has(query.connectionToken ?? '') && query.transport === 'webSockets';
    return isKnown || step === 'negotiate' ? undefined : { status: 400, body: 'Protocol error.' };
  }

  function negotiation(url: URL): object {
    // Real tokens hold these characters, which break a client that does not escape them.
    const ConnectionToken = `+/${randomBytes(30).toString('base64')}`;
    tokens.add(ConnectionToken);
    return {
      ...{ Url: path, ConnectionToken, ConnectionId: randomUUID(), TryWebSockets: true },
      ProtocolVersion: url.searchParams.get('clientProtocol'),
      KeepAliveTimeout: keepAliveMs ? keepAliveMs / 500 : null,
      DisconnectTimeout: disconnectTimeoutMs / 1000,
      ...{ ConnectionTimeout: 110, TransportConnectTimeout: 5, LongPollDelay: 0 },
    };
  }

  function onRequest(request: IncomingMessage, response: ServerResponse): void {
    const url = new URL(`http://simulator${request.url ?? ''}`);
    const known = request.method === 'POST' ? ['abort'] : ['negotiate', 'start', 'ping'];
    const refusal = objection(url, request.headers, known);
    const step = stepOf(url);
    if (refusal) response.writeHead(refusal.status, refusal.headers).end(refusal.body);
    else if (step === 'abort') {
      tokens.delete(url.searchParams.get('connectionToken') ?? '');
      response.end();
    } else {
      const Response = step === 'start' ? 'started' : 'pong';
      const body = JSON.stringify(step === 'negotiate' ? negotiation(url) : { Response });
      response.writeHead(200, { 'content-type': 'application/json' }).end(body);
    }
  }

  function onPeer(peer: Peer): void {
    const query = peer.url.searchParams;
    const ownTopic = `client ${query.get('connectionToken') ?? ''}`;
    const commandTopic = `commands for ${ownTopic}`;
    const groups = options.forgetsGroups ? [] : topicsInToken(query.get('groupsToken'));
    const topics = [EVERYONE, ownTopic, commandTopic, ...groups];
    const position = bus.fromCursor(query.get('messageId') ?? '', topics);
    const onCall = (call: ReceivedCall): void => calls.next(call);
    const flush = serveCaller(peer, {
      hub,
      methods,
      bus,
      ownTopic,
      commandTopic,
      position,
      onCall,
    });
    flushes.set(peer, flush);
    peer.text$.subscribe({ complete: () => flushes.delete(peer) });
    flush(stepOf(peer.url) === 'connect' ? { S: 1 } : undefined);
  }

  const server = await startServer({
    ...{ port, onPeer, onRequest },
    refuse: ({ url, headers }) => objection(url, headers, ['connect', 'reconnect']),
  });
  const keepAlive = (): void => server.peers.forEach((peer) => peer.send('{}'));
  const timer = keepAliveMs ? setInterval(keepAlive, keepAliveMs) : undefined;

  return {
    ...server,
    url: server.baseUrl + path,
    steps$: steps.asObservable(),
    calls$: calls.asObservable(),
    refuse: (step, refusal) => void refusals.set(step, refusal),
    push(M, A, group) {
      bus.publish(group === undefined ? EVERYONE : groupTopic(group), { H: hub, M, A });
      for (const flush of flushes.values()) flush();
    },
    restart() {
      bus = createBus(maxBuffered);
      flushes.clear();
      for (const peer of server.peers) peer.terminate();
    },
    close() {
      clearInterval(timer);
      return server.close();
    },
  };
}
