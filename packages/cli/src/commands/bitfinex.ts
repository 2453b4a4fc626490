import type { Bitfinex, Timeframe } from '@millrace/bitfinex';
import { option, type Provider, urlOption } from '../provider.js';
import {
  depthOption,
  eachSymbol,
  historyOption,
  marketCommands,
  type MarketFlags,
} from './markets.js';

interface BitfinexFlags extends MarketFlags {
  readonly timeframe?: Timeframe;
}

export const bitfinex: Provider<Bitfinex, BitfinexFlags> = {
  name: 'bitfinex',
  description: "Bitfinex's market data",
  options: () => [urlOption("replaces Bitfinex's feed")],
  async open({ flags: { url }, connection }) {
    const { createBitfinex } = await import('@millrace/bitfinex');
    return createBitfinex({ ...connection, url });
  },
  commands: [
    ...marketCommands(['tBTCUSD', 'tETHUSD'], { hasHistory: true }),
    {
      usage: 'raw-book <symbol...>',
      description: 'stream the top of the book, order by order',
      options: () => [depthOption()],
      example: 'tBTCUSD --depth 5',
      records: (client, args, { depth }) =>
        eachSymbol(args, (symbol) => client.rawBook(symbol, { depth })),
    },
    {
      usage: 'candles <symbol...>',
      description: 'stream each candle whenever it changes',
      options: () => [
        option('--timeframe <span>', 'such as 5m, 1h or 1D (default: 1m)'),
        historyOption(),
      ],
      example: 'tBTCUSD --timeframe 1h',
      records: (client, args, { timeframe, history }) =>
        eachSymbol(args, (symbol) => client.candles(symbol, { timeframe, history })),
    },
  ],
};
