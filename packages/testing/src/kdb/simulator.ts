import type { IncomingHttpHeaders } from 'node:http';
import { createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import type { Observable } from 'rxjs';
import { listen } from '../listen.js';
import { startServer } from '../server.js';
import { createProcess, type KdbUpdate, type ProcessOptions } from './process.js';
import { serveIpc } from './tcp.js';
import { atom, DAY_MS, EPOCH_MS, type KdbRow, TYPE } from './value.js';
import { answerGet, serveFeed, serveQueries } from './web.js';

export interface KdbSimulatorOptions extends ProcessOptions {
  /** The only login that is admitted. Default: any. */
  readonly auth?: { readonly username: string; readonly password: string } | undefined;
  /** Serves IPC over TLS, with this certificate and key as PEM. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  /**
   * With `false`, a failed WebSocket query gets no answer, as from a bare `.z.ws`. Default `true`.
   */
  readonly trapsErrors?: boolean | undefined;
  /**
   * Answers each IPC query as soon as it is done, as a gateway does with `-30!`. Default `false`.
   */
  readonly defersReplies?: boolean | undefined;
}

export interface KdbSimulator {
  /** IPC: `tcp://127.0.0.1:port`, or `tcps://` with `tls`. */
  readonly tcpUrl: string;
  /** Queries over WebSocket, binary or JSON. */
  readonly url: string;
  /** ws.q's JSON chained tickerplant. */
  readonly feedUrl: string;
  /** Queries over HTTP. */
  readonly baseUrl: string;
  /** Each batch that has been published, by a client or by `publish`. */
  readonly updates$: Observable<KdbUpdate>;
  /** Stores whole rows and sends them to subscribers. */
  readonly publish: (table: string, rows: readonly KdbRow[]) => void;
  /** Tells IPC subscribers that a day, such as `2024-10-31`, has ended. */
  readonly endOfDay: (date: string) => void;
  readonly rows: (table: string) => readonly KdbRow[];
  /** The symbols that each subscribed connection wants of a table; `undefined` is all of them. */
  readonly filters: (table: string) => (readonly string[] | undefined)[];
  readonly close: () => Promise<void>;
}

/** A tickerplant and query server on loopback. It knows literals and calls, and no more of q. */
export async function startKdbSimulator(options: KdbSimulatorOptions = {}): Promise<KdbSimulator> {
  const { auth, tls, trapsErrors = true, defersReplies = false } = options;
  const q = createProcess(options);
  const admits = (login: string): boolean => !auth || login === `${auth.username}:${auth.password}`;
  const admitsWeb = ({ authorization = '' }: IncomingHttpHeaders): boolean =>
    admits(Buffer.from(authorization.replace(/^Basic /, ''), 'base64').toString());
  const challenge = { 'WWW-Authenticate': 'Basic realm=""' };

  const serve = (socket: Socket): void => serveIpc(socket, q, admits, defersReplies);
  const ipc = await listen(tls ? createTlsServer(tls, serve) : createServer(serve));
  const web = await startServer({
    refuse: ({ headers }) => (admitsWeb(headers) ? undefined : { status: 401, headers: challenge }),
    onPeer(peer) {
      if (peer.url.pathname === '/feed') serveFeed(peer, q);
      else serveQueries(peer, q, trapsErrors);
    },
    onRequest(request, response) {
      if (admitsWeb(request.headers)) q.inTurn(() => answerGet(request, response, q));
      else response.writeHead(401, challenge).end();
    },
  });

  return {
    tcpUrl: `${tls ? 'tcps' : 'tcp'}://127.0.0.1:${ipc.port}`,
    url: web.url,
    feedUrl: `${web.url}/feed`,
    baseUrl: web.baseUrl,
    updates$: q.updates$,
    publish: q.publish,
    rows: q.rows,
    endOfDay(date) {
      const days = (Date.parse(date) - EPOCH_MS) / DAY_MS;
      for (const { filters, endOfDay } of q.handles) {
        if (filters.size) endOfDay?.(atom(TYPE.date, days));
      }
    },
    filters(table) {
      const subscribers = [...q.handles].filter(({ filters }) => filters.has(table));
      return subscribers.map(({ filters }) => filters.get(table));
    },
    async close() {
      await Promise.all([ipc.close(), web.close()]);
    },
  };
}
