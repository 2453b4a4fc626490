/** The two ways in which a call reaches Allium: as a frame on the request socket, or over HTTP. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { parseJson, stringifyJson } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import type { Peer } from '../server.js';
import type { Answer, SimulatedAlliumCall } from './rest.js';

export type Respond = (call: SimulatedAlliumCall) => Promise<Answer>;

export interface RequestCounts {
  /** The most requests that one connection has had unanswered, refused ones included. */
  peakInFlight: number;
  /** Requests refused for being over the in-flight limit. */
  refused: number;
}

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];
const BUSY = 'max inflight requests reached, please wait for requests to finish';

/** Takes only what the vendor documents: an object body, text parameters, no query in the path. */
function readCall({ method, path, body }: Record<string, unknown>): SimulatedAlliumCall {
  if (typeof method !== 'string' || !METHODS.includes(method)) throw new Error('invalid method');
  if (typeof path !== 'string' || !/^\/api\/v1\/[^?]*$/.test(path)) throw new Error('invalid path');
  if (body !== undefined && !isObject(body)) throw new Error('body must be an object');
  if (method !== 'GET') return { over: 'socket', method, path, query: {}, body };
  // On the socket, a GET carries its query parameters in `body`.
  if (Object.values(body ?? {}).some((value) => typeof value !== 'string')) {
    throw new Error('query parameters must be strings');
  }
  const query = (body ?? {}) as Record<string, string>;
  return { over: 'socket', method, path, query, body: undefined };
}

/**
 * Answers each `{ id, method, path, body }` with `{ id, status, data }`, as soon as it is ready.
 */
export function serveRequestSocket(
  peer: Peer,
  respond: Respond,
  maxInFlight: number,
  counts: RequestCounts,
): void {
  const pending = new Set<string>();

  async function handle(text: string): Promise<void> {
    let id: unknown = null;
    const reply = (status: 'success' | 'error', data: unknown): void =>
      peer.send(stringifyJson({ id, status, data }));
    try {
      const frame = parseJson(text) as Record<string, unknown>;
      id = frame.id;
      if (typeof id !== 'string' || pending.has(id)) throw new Error('id must be a unique string');
      const call = readCall(frame);
      counts.peakInFlight = Math.max(counts.peakInFlight, pending.size + 1);
      if (pending.size >= maxInFlight) {
        counts.refused++;
        throw new Error(BUSY);
      }
      pending.add(id);
      const { status, body } = await respond(call);
      pending.delete(id);
      reply(status === 200 ? 'success' : 'error', body);
    } catch (error) {
      reply('error', (error as Error).message);
    }
  }

  peer.text$.subscribe((text) => void handle(text));
}

export async function serveHttp(
  request: IncomingMessage,
  response: ServerResponse,
  respond: Respond,
): Promise<void> {
  let answer: Answer;
  try {
    const text = await readText(request);
    const url = new URL(request.url ?? '/', 'http://localhost');
    answer = await respond({
      over: 'http',
      method: request.method ?? 'GET',
      path: url.pathname,
      query: Object.fromEntries(url.searchParams),
      body: text ? parseJson(text) : undefined,
    });
  } catch {
    answer = { status: 400, body: { detail: 'Malformed request' } };
  }
  response.writeHead(answer.status, { 'content-type': 'application/json' });
  response.end(stringifyJson(answer.body));
}
