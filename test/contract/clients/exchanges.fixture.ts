import { createBitfinex } from '@millrace/bitfinex';
import { createCoinbase } from '@millrace/coinbase';
import { createBittrex } from '@millrace/signalr/bittrex';
import {
  type MarketControls,
  startBitfinexSimulator,
  startBittrexSimulator,
  startCoinbaseSimulator,
} from '@millrace/testing';
import { contract, UNPACED } from '../contract.fixture.js';

function trading<S extends MarketControls>(server: S, symbol: string) {
  function tick(serial: number) {
    server.trade(symbol);
    server.setLevel(symbol, 'bids', '90', String(serial));
  }
  return { ...server, symbol, tick };
}

export const bitfinex = contract({
  name: 'bitfinex',
  start: async () => trading(await startBitfinexSimulator(), 'tBTCUSD'),
  connect: (url) => createBitfinex({ url, connectRate: UNPACED }),
  streams: {
    ticker: (it, { symbol }, options) => it.ticker(symbol, options),
    trades: (it, { symbol }, options) => it.trades(symbol, options),
    book: (it, { symbol }, options) => it.book(symbol, options),
    rawBook: (it, { symbol }, options) => it.rawBook(symbol, options),
    candles: (it, { symbol }, options) => it.candles(symbol, options),
  },
});

const credentials = { key: 'contract-key', secret: btoa('contract-secret'), passphrase: 'phrase' };

export const coinbase = contract({
  name: 'coinbase',
  async start() {
    const server = trading(
      await startCoinbaseSimulator({ credentials, heartbeatMs: 40 }),
      'BTC-USD',
    );
    const order = { type: 'done', time: '2026-01-01T00:00:00Z', side: 'buy', order_id: 'a' };
    function tick(sequence: number) {
      server.tick(sequence);
      server.push('full', server.symbol, { ...order, reason: 'filled', sequence });
    }
    return { ...server, tick };
  },
  connect: (url) =>
    createCoinbase({ url, credentials, sendRate: UNPACED, http: { rate: UNPACED } }),
  streams: {
    ticker: (it, { symbol }, options) => it.ticker(symbol, options),
    trades: (it, { symbol }, options) => it.trades(symbol, options),
    book: (it, { symbol }, options) => it.book(symbol, options),
    heartbeat: (it, { symbol }, options) => it.heartbeat(symbol, options),
    full: (it, { symbol }, options) => it.full(symbol, options),
  },
  requests: {
    products: (it) => it.products(),
    product: (it, { symbol }) => it.product(symbol),
  },
});

export const bittrex = contract({
  name: 'bittrex',
  start: async () => trading(await startBittrexSimulator(), 'USDT-BTC'),
  connect: (url) => createBittrex({ url }),
  streams: {
    ticker: (it, { symbol }, options) => it.ticker(symbol, options),
    trades: (it, { symbol }, options) => it.trades(symbol, options),
    book: (it, { symbol }, options) => it.book(symbol, options),
    deltas: (it, { symbol }, options) => it.deltas(symbol, options),
    summaries: (it, _, options) => it.summaries(options),
  },
  requests: {
    request: (it, { symbol }) => it.request('QueryExchangeState', [symbol]),
    summaryState: (it) => it.summaryState(),
  },
});
