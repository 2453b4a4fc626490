import { type Fields, readFields } from '../json-api.js';
import type { Peer } from '../server.js';

/** Calls `handle` with each frame that is a JSON object or array. Exchanges ignore any other. */
export function onJson(peer: Peer, handle: (request: Fields) => void): void {
  peer.text$.subscribe((text) => {
    const request = readFields(text);
    if (request) handle(request);
  });
}
