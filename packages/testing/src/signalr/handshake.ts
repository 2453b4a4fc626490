import { randomBytes, randomUUID } from 'node:crypto';
import type { IncomingMessage, RequestListener } from 'node:http';
import { type Observable, Subject } from 'rxjs';
import type { Refusal, RequestHead } from '../server.js';

/** One request of a client: `negotiate`, `connect`, `start`, `ping`, `reconnect` or `abort`. */
export interface ReceivedStep {
  readonly step: string;
  readonly query: Readonly<Record<string, string>>;
  readonly headers: IncomingMessage['headers'];
}

interface HandshakeOptions {
  readonly hub: string;
  readonly path: string;
  readonly keepAliveMs: number | false;
  readonly disconnectTimeoutMs: number;
}

export interface Handshake {
  readonly steps$: Observable<ReceivedStep>;
  readonly onRequest: RequestListener;
  readonly refuseUpgrade: (request: RequestHead) => Refusal | undefined;
  readonly setRefusal: (step: string, refusal?: Refusal) => void;
}

const GET_STEPS = ['negotiate', 'start', 'ping'];
const POST_STEPS = ['abort'];
const UPGRADE_STEPS = ['connect', 'reconnect'];

/**
 * The requests around a SignalR socket. A client gets a token from `negotiate`, opens the socket at
 * `connect`, and confirms with `start`. With that token it may `reconnect`, until it sends `abort`.
 */
export function createHandshake(options: HandshakeOptions): Handshake {
  const { hub, path, keepAliveMs, disconnectTimeoutMs } = options;
  const steps = new Subject<ReceivedStep>();
  const tokens = new Set<string>();
  const refusals = new Map<string, Refusal | undefined>();

  const stepOf = ({ pathname }: URL): string =>
    pathname.startsWith(`${path}/`) ? pathname.slice(path.length + 1) : '';

  /** Reports a request on `steps$`, and returns its refusal if it earns one. */
  function check({ url, headers }: RequestHead, allowedSteps: string[]): Refusal | undefined {
    const step = stepOf(url);
    if (!allowedSteps.includes(step)) return { status: 404 };
    const query = Object.fromEntries(url.searchParams);
    steps.next({ step, query, headers });
    const scripted = refusals.get(step);
    if (scripted) return scripted;
    if (step === 'ping') return undefined;

    if (query.connectionData?.toLowerCase() !== JSON.stringify([{ name: hub }]).toLowerCase()) {
      return { status: 500, body: 'The hub could not be resolved.' };
    }
    if (step === 'negotiate') return undefined;

    const isValid = tokens.has(query.connectionToken ?? '') && query.transport === 'webSockets';
    return isValid ? undefined : { status: 400, body: 'Protocol error.' };
  }

  /** The timeouts in the reply are in seconds. */
  function negotiate(url: URL): object {
    // Real tokens hold these characters, which break a client that does not escape them.
    const token = `+/${randomBytes(30).toString('base64')}`;
    tokens.add(token);
    return {
      Url: path,
      ConnectionToken: token,
      ConnectionId: randomUUID(),
      TryWebSockets: true,
      ProtocolVersion: url.searchParams.get('clientProtocol'),
      KeepAliveTimeout: keepAliveMs ? (2 * keepAliveMs) / 1000 : null,
      DisconnectTimeout: disconnectTimeoutMs / 1000,
      ConnectionTimeout: 110,
      TransportConnectTimeout: 5,
      LongPollDelay: 0,
    };
  }

  const onRequest: RequestListener = (request, response) => {
    const url = new URL(`http://simulator${request.url ?? ''}`);
    const allowedSteps = request.method === 'POST' ? POST_STEPS : GET_STEPS;
    const refusal = check({ url, headers: request.headers }, allowedSteps);
    if (refusal) {
      response.writeHead(refusal.status, refusal.headers).end(refusal.body);
      return;
    }
    function reply(body: object): void {
      response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    }
    switch (stepOf(url)) {
      case 'negotiate':
        reply(negotiate(url));
        break;
      case 'start':
        reply({ Response: 'started' });
        break;
      case 'ping':
        reply({ Response: 'pong' });
        break;
      case 'abort':
        tokens.delete(url.searchParams.get('connectionToken') ?? '');
        response.end();
    }
  };

  return {
    steps$: steps.asObservable(),
    onRequest,
    refuseUpgrade: (request) => check(request, UPGRADE_STEPS),
    setRefusal(step, refusal) {
      refusals.set(step, refusal);
    },
  };
}
