import type { ServerResponse } from 'node:http';
import type { Peer } from '../server.js';

/** Calls `handle` with each frame that is a JSON object. Exchanges ignore any other. */
export function onJson(peer: Peer, handle: (request: Record<string, unknown>) => void): void {
  peer.text$.subscribe((text) => {
    let request: unknown;
    try {
      request = JSON.parse(text);
    } catch {
      return;
    }
    if (typeof request === 'object' && request) handle(request as Record<string, unknown>);
  });
}

/** Any page may read the reply, so that a browser can use a simulator. */
export function replyJson(response: ServerResponse, status: number, body: unknown): void {
  const headers = { 'Content-Type': 'application/json', 'Access-Control-Allow-Origin': '*' };
  response.writeHead(status, headers).end(JSON.stringify(body));
}
