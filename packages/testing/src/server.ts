import { createServer, type IncomingMessage, type RequestListener, STATUS_CODES } from 'node:http';
import { map, type Observable, Subject } from 'rxjs';
import { type WebSocket, WebSocketServer } from 'ws';
import { allowLoopbackPages } from './cors.js';
import { listen } from './listen.js';

/** One client of a test server. Frames are passed as they are: the server parses nothing. */
export interface Peer {
  /** The URL of the upgrade request. */
  readonly url: URL;
  readonly headers: IncomingMessage['headers'];
  /** The client's frames, with binary ones read as UTF-8. Completes when the client is gone. */
  readonly text$: Observable<string>;
  readonly bytes$: Observable<Uint8Array>;
  readonly send: (frame: string | Uint8Array) => void;
  /** Bytes that the client has not yet taken. */
  readonly bufferedBytes: () => number;
  /** Closes with a handshake. */
  readonly close: (code?: number, reason?: string) => void;
  /** Closes without one. */
  readonly terminate: () => void;
}

/** An HTTP answer to an upgrade request. */
export interface Refusal {
  readonly status: number;
  readonly body?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface ServerOptions {
  /** Called for each client, before any of its frames. */
  readonly onPeer?: ((peer: Peer) => void) | undefined;
  /** Refuses an upgrade by returning an answer. */
  readonly refuse?: ((request: Pick<Peer, 'url' | 'headers'>) => Refusal | undefined) | undefined;
  /** Answers plain HTTP on the same port. Default: 404. */
  readonly onRequest?: RequestListener | undefined;
  /** Whether to accept permessage-deflate. Default `false`. */
  readonly compression?: boolean | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

export interface TestServer {
  /** `ws://127.0.0.1:port` */
  readonly url: string;
  /** `http://127.0.0.1:port` */
  readonly baseUrl: string;
  /** The clients connected now, oldest first. */
  readonly peers: ReadonlySet<Peer>;
  /** Each client as it connects. */
  readonly peers$: Observable<Peer>;
  readonly close: () => Promise<void>;
}

/** The URL and headers of an upgrade or of a plain request. */
export type RequestHead = Pick<Peer, 'url' | 'headers'>;

const notFound: RequestListener = (_, response) => {
  response.writeHead(404).end();
};

/** Node hands over an upgrade as a bare socket, so a refusal has to be written as raw HTTP. */
function toHttpResponse({ status, body = '', headers }: Refusal): string {
  const allHeaders = { ...headers, 'Content-Length': Buffer.byteLength(body), Connection: 'close' };
  const headerLines = Object.entries(allHeaders).map(([name, value]) => `${name}: ${value}`);
  const statusLine = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}`;
  return [statusLine, ...headerLines, '', body].join('\r\n');
}

function createPeer(socket: WebSocket, { url, headers }: RequestHead): Peer {
  const frames = new Subject<Buffer>();
  socket.on('error', () => undefined);
  socket.on('message', (data: Buffer) => frames.next(data));
  socket.on('close', () => frames.complete());
  return {
    url,
    headers,
    text$: frames.pipe(map((data) => data.toString())),
    bytes$: frames.asObservable(),
    send: (frame) => socket.send(frame),
    bufferedBytes: () => socket.bufferedAmount,
    close: (code = 1000, reason) => socket.close(code, reason),
    terminate: () => socket.terminate(),
  };
}

/** A WebSocket and HTTP server on loopback, for scripting a peer or building a simulator. */
export async function startServer(options: ServerOptions = {}): Promise<TestServer> {
  const { onPeer, refuse, onRequest = notFound } = options;
  const http = createServer(allowLoopbackPages(onRequest));
  const upgrades = new WebSocketServer({
    noServer: true,
    perMessageDeflate: options.compression ?? false,
  });
  const peers = new Set<Peer>();
  const arrivals = new Subject<Peer>();

  http.on('upgrade', (request, tcp, head) => {
    tcp.on('error', () => undefined);
    const { headers } = request;
    const url = new URL(`${baseUrl}${request.url ?? '/'}`);
    const refusal = refuse?.({ url, headers });
    if (refusal) {
      tcp.end(toHttpResponse(refusal));
      return;
    }
    upgrades.handleUpgrade(request, tcp, head, (socket) => {
      const peer = createPeer(socket, { url, headers });
      // This listener goes first, so that a peer has left `peers` when its frames complete.
      socket.prependListener('close', () => peers.delete(peer));
      peers.add(peer);
      onPeer?.(peer);
      arrivals.next(peer);
    });
  });

  const { port, close } = await listen(http, options.port);
  const baseUrl = `http://127.0.0.1:${port}`;
  return { url: `ws://127.0.0.1:${port}`, baseUrl, peers, peers$: arrivals.asObservable(), close };
}
