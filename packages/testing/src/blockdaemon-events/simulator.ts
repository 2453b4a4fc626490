import { randomUUID } from 'node:crypto';
import { filter, firstValueFrom, type Observable, startWith, Subject } from 'rxjs';
import { type ApiAnswer, type ApiRequest, type ApiSimulator, startJsonApi } from '../json-api.js';
import type { Peer, TestServer } from '../server.js';
import { createAccount, refusal } from './account.js';
import type { Target } from './target.js';

export interface BlockdaemonEventsSimulatorOptions {
  /** Default `blockdaemon-test-key`. */
  readonly apiKey?: string | undefined;
  /** How many events a socket is sent before it must acknowledge one. Default 1. */
  readonly maxUnacknowledged?: number | undefined;
  /** How many events `target` buffers before it drops the oldest. Default 10,000. */
  readonly maxBufferCount?: number | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

/** By default it is on Ethereum's mainnet and has a new id. Give an id twice for a repeat. */
export interface SimulatedBlockdaemonEvent {
  readonly event_type: string;
  readonly data: unknown;
  readonly id?: string | undefined;
  readonly protocol?: string | undefined;
  readonly network?: string | undefined;
}

export interface BlockdaemonEventsSimulator
  extends ApiSimulator, Pick<TestServer, 'peers' | 'peers$'> {
  readonly apiKey: string;
  /**
   * The id of a target that gets every event. Targets made over REST get what their rules match.
   */
  readonly target: string;
  /** Gives the event's id. It is sent again whenever its socket ends without acknowledging it. */
  readonly send: (event: SimulatedBlockdaemonEvent) => string;
  /** The id of each event as it is acknowledged, on any target. */
  readonly acks$: Observable<string>;
  /** The ids that `target` still holds. */
  readonly unacknowledged: () => string[];
  /** Resolves once it holds none. */
  readonly drained: () => Promise<void>;
}

const ROOT = '/streaming/v2';
const SOCKET_PATH = /^\/streaming\/v2\/targets\/([\w-]+)\/websocket$/;

/** Blockdaemon's Event Streaming: its REST API and its WebSocket targets, on one loopback port. */
export async function startBlockdaemonEventsSimulator(
  options: BlockdaemonEventsSimulatorOptions = {},
): Promise<BlockdaemonEventsSimulator> {
  const {
    apiKey = 'blockdaemon-test-key',
    maxUnacknowledged = 1,
    maxBufferCount = 10_000,
  } = options;
  const acks$ = new Subject<string>();
  const account = createAccount({ maxUnacknowledged, onAck: (id) => acks$.next(id) });
  const everything = account.addTarget({
    name: 'everything',
    type: 'websocket',
    settings: { mode: 'ack' },
    max_buffer_count: maxBufferCount,
  });

  const hasKey = ({ headers }: Pick<ApiRequest, 'headers'>): boolean =>
    headers['x-api-key'] === apiKey || headers.authorization === `Bearer ${apiKey}`;
  const targetOf = ({ url }: Pick<Peer, 'url'>): Target | undefined =>
    account.targets.get(SOCKET_PATH.exec(url.pathname)?.[1] ?? '');

  function handle(request: ApiRequest): ApiAnswer {
    if (!hasKey(request)) return refusal(401, 'Invalid API key');
    const { pathname } = request.url;
    return account.answer(request, pathname.startsWith(ROOT) ? pathname.slice(ROOT.length) : '');
  }

  const { api, server } = await startJsonApi(handle, {
    port: options.port,
    onPeer: (peer) => targetOf(peer)?.attach(peer),
    refuse(request) {
      if (!hasKey(request)) return { status: 401 };
      return targetOf(request) ? undefined : { status: 404 };
    },
  });

  return {
    ...api,
    peers: server.peers,
    peers$: server.peers$,
    apiKey,
    target: String(everything.record.id),
    acks$: acks$.asObservable(),
    unacknowledged: everything.unacknowledged,
    async drained() {
      const isEmpty = (): boolean => !everything.unacknowledged().length;
      await firstValueFrom(acks$.pipe(startWith(''), filter(isEmpty)));
    },
    send({ id = randomUUID(), protocol = 'ethereum', network = 'mainnet', ...rest }) {
      const event = { id, protocol, network, ...rest };
      const targets = new Set([everything, ...account.targetsOf(event)]);
      for (const target of targets) target.push(event);
      return id;
    },
  };
}
