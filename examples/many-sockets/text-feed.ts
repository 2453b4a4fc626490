import { createSocket, frameText, type Socket } from '@millrace/core';
import { first } from 'rxjs';

export interface Quote {
  readonly kind: 'quote';
  readonly market: string;
  /** Kept as text, so that no digit is lost. */
  readonly bid: string;
  readonly ask: string;
}

export type Line = Quote | { readonly kind: 'ready' | 'pong' };

const QUOTE = /^Q\|([^|]+)\|(\d+(?:\.\d+)?)\|(\d+(?:\.\d+)?)$/;

/** A throw becomes a `bad-frame` notice, and the feed goes on. */
function parseLine(text: string): Line {
  if (text === 'READY') return { kind: 'ready' };
  if (text === 'PONG') return { kind: 'pong' };
  const [, market, bid, ask] = QUOTE.exec(text) ?? [];
  if (market && bid && ask) return { kind: 'quote', market, bid, ask };
  throw new Error('expected a line like Q|market|bid|ask');
}

/** A feed with no client library. What is known of it is what a browser's network panel shows. */
export function createTextFeed(url: string, market: string): Socket<Line> {
  return createSocket({
    url,
    parse: (frame) => parseLine(frameText(frame)),
    heartbeat: { message: () => 'PING' },
    // Runs on every connection, so the subscription survives a reconnect.
    handshake({ send, messages$ }) {
      send(`WATCH|${market}`);
      return messages$.pipe(first(({ kind }) => kind === 'ready'));
    },
  });
}
