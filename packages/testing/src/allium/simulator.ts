import { type Observable, Subject } from 'rxjs';
import { createRateLimit } from '../rate-limit.js';
import { type Refusal, startServer, type RequestHead } from '../server.js';
import { type RequestCounts, type Respond, serveHttp, serveRequestSocket } from './calls.js';
import { evmRecords } from './records.js';
import { answerFromRoutes, type SimulatedAlliumCall } from './rest.js';
import { createStreamSocket, type SimulatedAlliumStream } from './streams.js';

export interface AlliumSimulatorOptions {
  /** The one key that is accepted. Default `'simulated-allium-key'`. */
  readonly apiKey?: string | undefined;
  /** The topics that the key may read; others get HTTP 403. Default: all. */
  readonly topics?: readonly string[] | undefined;
  /** Calls `mine()` this often. Default: never. */
  readonly blockIntervalMs?: number | undefined;
  /** Whether control frames are acknowledged. Default `false`, as in the vendor's examples. */
  readonly acknowledge?: boolean | undefined;
  /** Unanswered requests allowed on one connection. Default 1,000. */
  readonly maxInFlight?: number | undefined;
  /** Calls allowed in any second, on both transports together. Default: no limit. */
  readonly maxRequestsPerSecond?: number | undefined;
  /** Rows that a paged call has for each address. Default 40. */
  readonly pagedRows?: number | undefined;
  /**
   * Answers a call with a value or a promise of one. A throw becomes an error reply, and
   * `undefined` leaves the call to the built-in routes.
   */
  readonly onCall?: ((call: SimulatedAlliumCall) => unknown) | undefined;
  /** Whether to accept permessage-deflate. Default `false`. */
  readonly compression?: boolean | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

export interface AlliumSimulator {
  readonly baseUrl: string;
  readonly apiKey: string;
  /** Sends a record to each started connection whose filter it passes, and says to how many. */
  readonly publish: (topic: string, record: unknown) => number;
  /** Publishes the next block of an EVM chain, two transactions and two logs. Gives its height. */
  readonly mine: (chain?: string) => number;
  /** The connections to the stream socket, oldest first. */
  readonly streams: () => readonly SimulatedAlliumStream[];
  /** Resolves once `test` holds for those connections. */
  readonly until: (
    test: (streams: readonly SimulatedAlliumStream[]) => unknown,
  ) => Promise<readonly SimulatedAlliumStream[]>;
  /** Resolves once each of these topics has a started connection. */
  readonly whenStreaming: (...topics: string[]) => Promise<void>;
  /** Each call as it arrives. */
  readonly calls$: Observable<SimulatedAlliumCall>;
  /** The most requests that a connection had unanswered, and how many were refused for that. */
  readonly requestCounts: () => { readonly peakInFlight: number; readonly refused: number };
  /** Drops every socket without a closing handshake. */
  readonly disconnect: () => void;
  readonly close: () => Promise<void>;
}

const STREAM_PATH = '/api/v1/developer/ws/stream';
const REQUEST_PATH = '/api/v1/developer/ws/api';
const FIRST_HEIGHT = 20_000_000;
const BAD_KEY = { status: 401, body: { detail: 'Invalid API key' } };

/** Allium's stream socket, request socket and REST API on one loopback port, with made-up data. */
export async function startAlliumSimulator(
  options: AlliumSimulatorOptions = {},
): Promise<AlliumSimulator> {
  const {
    apiKey = 'simulated-allium-key',
    topics,
    maxInFlight = 1000,
    maxRequestsPerSecond = Infinity,
    pagedRows = 40,
    onCall,
    blockIntervalMs,
  } = options;
  const { accept, publish, streams, until } = createStreamSocket(options.acknowledge ?? false);
  const rateLimit = createRateLimit(maxRequestsPerSecond);
  const calls = new Subject<SimulatedAlliumCall>();
  const counts: RequestCounts = { peakInFlight: 0, refused: 0 };
  const heights = new Map<string, number>();

  const respond: Respond = async (call) => {
    calls.next(call);
    if (!rateLimit.admit()) return { status: 429, body: { detail: 'Rate limit exceeded' } };
    try {
      const body: unknown = await onCall?.(call);
      return body === undefined ? answerFromRoutes(call, pagedRows) : { status: 200, body };
    } catch (error) {
      return { status: 400, body: error instanceof Error ? error.message : error };
    }
  };

  function refuse({ url, headers }: RequestHead): Refusal | undefined {
    if (headers['x-api-key'] !== apiKey) return { status: 401, body: BAD_KEY.body.detail };
    if (url.pathname === REQUEST_PATH) return undefined;
    if (url.pathname !== STREAM_PATH) return { status: 404 };
    const topic = url.searchParams.get('topic');
    if (!topic) return { status: 400, body: 'topic is required' };
    if (topics && !topics.includes(topic)) return { status: 403, body: `no access to ${topic}` };
    return undefined;
  }

  function mine(chain = 'ethereum'): number {
    const height = (heights.get(chain) ?? FIRST_HEIGHT) + 1;
    heights.set(chain, height);
    for (const { type, record } of evmRecords(chain, height)) publish(`${chain}.${type}`, record);
    return height;
  }

  const server = await startServer({
    port: options.port,
    compression: options.compression,
    refuse,
    onPeer(peer) {
      if (peer.url.pathname === STREAM_PATH) accept(peer);
      else serveRequestSocket(peer, respond, maxInFlight, counts);
    },
    onRequest(request, response) {
      const hasKey = request.headers['x-api-key'] === apiKey;
      void serveHttp(request, response, hasKey ? respond : () => Promise.resolve(BAD_KEY));
    },
  });
  const miner = blockIntervalMs ? setInterval(() => mine(), blockIntervalMs) : undefined;

  return {
    baseUrl: server.baseUrl,
    apiKey,
    publish,
    mine,
    streams,
    until,
    calls$: calls.asObservable(),
    requestCounts: () => ({ ...counts }),
    async whenStreaming(...wanted) {
      await until((all) =>
        wanted.every((topic) => all.some((stream) => stream.running && stream.topic === topic)),
      );
    },
    disconnect: () => server.peers.forEach((peer) => peer.terminate()),
    close() {
      clearInterval(miner);
      return server.close();
    },
  };
}
