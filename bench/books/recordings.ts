import { createBitfinex } from '@millrace/bitfinex';
import { createCoinbase } from '@millrace/coinbase';
import type { Client } from '@millrace/core';
import type { Book, BookOptions } from '@millrace/market';
import { capturePath } from '@millrace/support';
import { readFileSync } from 'node:fs';
import type { Observable } from 'rxjs';

export interface Venue extends Client {
  readonly book: (symbol: string, options: BookOptions) => Observable<Book>;
}

export interface Recording {
  readonly name: string;
  readonly path: string;
  readonly updates: number;
  /** The best bid that each book must end on. */
  readonly finalBids: ReadonlyMap<string, string>;
  /** A last frame, which the client turns into a notice. */
  readonly end: string;
  readonly connect: (url: string) => Venue;
}

interface Expected {
  readonly updates: number;
  readonly l2updates: number;
  readonly symbol: string;
  readonly final?: { readonly bids: [[string]] };
}

export const END = 'slow: the end';
/** How often one connection carries its recording, snapshots included, to make a sample. */
export const LAPS = 10;

function expectedOf(venue: string, file: string): unknown {
  const text = readFileSync(capturePath(venue, 'expected.json'), 'utf8');
  return (JSON.parse(text) as Record<string, unknown>)[file];
}

function bitfinex(name: string, file: string): Recording {
  const { channels } = expectedOf('bitfinex', file) as { channels: Expected[] };
  const books = channels.filter(({ final }) => final);
  return {
    name,
    path: capturePath('bitfinex', file),
    updates: books.reduce((sum, { updates }) => sum + updates, 0),
    finalBids: new Map(books.map(({ symbol, final }) => [symbol, final?.bids[0][0] ?? ''])),
    end: JSON.stringify({ event: 'info', code: 1, msg: END }),
    connect: (url) => createBitfinex({ url }),
  };
}

function coinbase(name: string, file: string): Recording {
  const { products } = expectedOf('coinbase', file) as { products: Record<string, Expected> };
  const books = Object.entries(products);
  return {
    name,
    path: capturePath('coinbase', file),
    updates: books.reduce((sum, [, { l2updates }]) => sum + l2updates, 0),
    finalBids: new Map(books.map(([id, { final }]) => [id, final?.bids[0][0] ?? ''])),
    end: JSON.stringify({ type: 'error', message: END }),
    connect: (url) => createCoinbase({ url }),
  };
}

export const recordings = (): Recording[] => [
  bitfinex('Bitfinex, 8 books', '2021-04-05-eight-markets.jsonl'),
  bitfinex('Bitfinex, 1 book', '2018-11-12-btcusd-book.jsonl'),
  coinbase('Coinbase, 7 books', '2021-04-17-level2-ticker-matches.jsonl'),
];
