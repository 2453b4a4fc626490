/** The three ways to reach a q process from the web: WebSocket queries, a JSON feed, and HTTP. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { unescape } from 'node:querystring';
import type { Peer } from '../server.js';
import { decode, encode, LITTLE_ENDIAN } from './ipc.js';
import type { Handle, Process } from './process.js';
import { jsonRows, toCsv, toJson } from './text.js';
import { type KdbValue, listOf, symbol, TYPE } from './value.js';

const source = (value: string): KdbValue => ({ type: TYPE.char, value });

/** A `.z.ws` that answers an IPC message with one, and q text with JSON. */
export function serveQueries(peer: Peer, q: Process, trapsErrors: boolean): void {
  async function answer(frame: Buffer): Promise<void> {
    // An IPC message starts with its byte order, and no q text starts with that byte.
    const isBinary = frame[0] === LITTLE_ENDIAN;
    const query = isBinary ? decode(frame) : source(frame.toString());
    let result: KdbValue;
    try {
      result = await q.run(query);
    } catch (error) {
      if (!trapsErrors) return;
      // A handler cannot send a q error, so by custom it sends the text behind an apostrophe.
      result = symbol(`'${(error as Error).message}`);
    }
    peer.send(isBinary ? encode(result) : toJson(result));
  }
  peer.bytes$.subscribe((frame) => q.inTurn(() => answer(Buffer.from(frame))));
}

interface FeedRequest {
  readonly type?: string;
  readonly table?: string;
  readonly tables?: string | string[];
  readonly syms?: string | string[];
}

/** ws.q's chained tickerplant, which answers nothing, not even a mistake. */
export function serveFeed(peer: Peer, q: Process): void {
  const handle: Handle = {
    filters: new Map(),
    update: (table, rows) => peer.send(toJson(listOf(symbol(table), rows))),
  };
  async function subscribe(text: string): Promise<void> {
    const { type, table = '', tables = table, syms = '' } = JSON.parse(text) as FeedRequest;
    if (type !== 'sub') return;
    const filter = { type: Array.isArray(syms) ? TYPE.symbol : -TYPE.symbol, value: syms };
    for (const name of [tables].flat()) {
      await q.run(listOf(symbol('.u.sub'), symbol(name), filter), handle);
    }
  }
  q.handles.add(handle);
  peer.text$.subscribe({
    next: (text) => q.inTurn(() => subscribe(text)),
    complete: () => q.handles.delete(handle),
  });
}

/** q picks the format by the path's extension. Its default is a page of text. */
function render(path: string, result: KdbValue): [type: string, body: string] {
  if (path.endsWith('.csv')) return ['text/comma-separated-values', toCsv(result)];
  if (path.endsWith('.json')) {
    const json = result.type === TYPE.table ? jsonRows(result).join('\n') : toJson(result);
    return ['application/json', json];
  }
  const text = toJson(result).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return ['text/html', `<html><body><pre>${text}</pre></body></html>`];
}

/** q's built-in web server, which evaluates the whole query string. */
export async function answerGet(
  request: IncomingMessage,
  response: ServerResponse,
  q: Process,
): Promise<void> {
  const [, path = '', query = ''] = /^([^?]*)\??(.*)/.exec(request.url ?? '') ?? [];
  response.setHeader('Connection', 'close');
  try {
    const result = await q.run(source(unescape(query)));
    const [type, body] = render(path, result);
    response.writeHead(200, { 'Content-Type': type }).end(body);
  } catch (error) {
    response.writeHead(400, { 'Content-Type': 'text/plain' }).end(`'${(error as Error).message}`);
  }
}
