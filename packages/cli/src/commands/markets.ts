import type { Client, StreamOptions } from '@millrace/core';
import type { Option } from 'commander';
import { merge, type Observable } from 'rxjs';
import { option, type ProviderCommand } from '../provider.js';
import { list, wholeNumber } from '../values.js';

export interface MarketFlags {
  readonly depth?: number;
  readonly history?: boolean;
}

type Stream = (symbol: string, options: MarketFlags & StreamOptions) => Observable<unknown>;
type Venue = Client & Readonly<Record<'ticker' | 'trades' | 'book', Stream>>;

export const depthOption = (): Option =>
  option('--depth <n>', 'entries on each side (default: 25)', wholeNumber(1));
export const historyOption = (): Option =>
  option('--no-history', 'leave out the recent ones that the venue sends first');

/** Merges one stream for each symbol. They may be given apart, or between commas. */
export function eachSymbol(
  args: string[],
  stream: (symbol: string) => Observable<unknown>,
): Observable<unknown> {
  const given = list(args.join(','));
  // A symbol that is given twice, in whatever case, would print each of its records twice.
  const distinct = new Map(given.map((symbol) => [symbol.toUpperCase(), symbol]));
  const streams = Array.from(distinct.values(), (symbol) => stream(symbol));
  return merge(...streams);
}

/** The commands that every exchange has, with two of its symbols for the examples. */
export function marketCommands(
  [first, second]: [string, string],
  { hasHistory = false } = {},
): ProviderCommand<Venue, MarketFlags>[] {
  return [
    {
      usage: 'ticker <symbol...>',
      description: 'stream the best prices',
      example: `${first} --count 1`,
      records: (venue, args) => eachSymbol(args, (symbol) => venue.ticker(symbol, {})),
    },
    {
      usage: 'trades <symbol...>',
      description: 'stream each trade once',
      options: () => (hasHistory ? [historyOption()] : []),
      example: `${first} ${second}`,
      records: (venue, args, { history }) =>
        eachSymbol(args, (symbol) => venue.trades(symbol, { history })),
    },
    {
      usage: 'book <symbol...>',
      description: 'stream the top of the order book',
      options: () => [depthOption()],
      example: `${first} --depth 5`,
      records: (venue, args, { depth }) =>
        eachSymbol(args, (symbol) => venue.book(symbol, { depth })),
    },
  ];
}
