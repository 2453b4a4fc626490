import { createBitfinex } from '@millrace/bitfinex';
import { createCoinbase } from '@millrace/coinbase';
import { createBittrex } from '@millrace/signalr/bittrex';
import {
  type MarketControls,
  startBitfinexSimulator,
  startBittrexSimulator,
  startCoinbaseSimulator,
} from '@millrace/testing';
import { type Fault, QUICK, type Scenario, UNPACED } from '../scenario.js';
import { createMarket, type Market } from './market.js';

/** The server loses the frames of one change, on a link that stays up. */
const loss = (
  server: MarketControls,
  markets: readonly Market[],
  changes: readonly ('trade' | 'move')[] = ['trade', 'move'],
): Fault => ({
  begin: ({ pick }) => server.losing(pick(markets)[pick(changes)]),
  isHidden: true,
});

export const bitfinex: Scenario = {
  name: 'bitfinex',
  async start(random) {
    const server = await startBitfinexSimulator({ heartbeatMs: 500, checksumMs: 100 });
    const markets = ['tBTCUSD', 'tETHUSD'].map((symbol) => createMarket(server, symbol, random));
    return {
      url: server.url,
      close: server.close,
      faults: {
        loss: loss(server, markets),
        restart: { begin: server.announceRestart },
        maintenance: { begin: server.beginMaintenance, end: server.endMaintenance },
        'wrong checksum': { begin: () => server.push('book', 'tBTCUSD', 'cs', 1) },
      },
      connect(url) {
        const client = createBitfinex({
          ...QUICK,
          url,
          connectRate: UNPACED,
          maxChannelsPerSocket: 3,
        });
        return { client, feeds: markets.flatMap(({ feeds }) => feeds(client, { history: 30 })) };
      },
    };
  },
};

export const coinbase: Scenario = {
  name: 'coinbase',
  async start(random) {
    const server = await startCoinbaseSimulator({ heartbeatMs: 100 });
    const markets = ['BTC-USD', 'ETH-USD'].map((symbol) => createMarket(server, symbol, random));
    return {
      url: server.url,
      close: server.close,
      // Its book frames are not numbered, so no client could notice the loss of one.
      faults: { loss: loss(server, markets, ['trade']) },
      connect(url) {
        // REST must outlast any outage, or the machine's speed would decide between a fill and a gap.
        const http = { rate: UNPACED, retry: { maxRetries: Infinity } };
        const client = createCoinbase({ ...QUICK, url, sendRate: UNPACED, http });
        return { client, feeds: markets.flatMap(({ feeds }) => feeds(client)) };
      },
    };
  },
};

export const bittrex: Scenario = {
  name: 'bittrex',
  async start(random) {
    const server = await startBittrexSimulator({ keepAliveMs: 100 });
    const markets = ['USDT-BTC', 'USDT-ETH'].map((symbol) => createMarket(server, symbol, random));
    return {
      url: server.url,
      close: server.close,
      faults: {
        loss: loss(server, markets),
        restart: { begin: server.restart },
      },
      connect(url) {
        const client = createBittrex({ ...QUICK, url });
        return { client, feeds: markets.flatMap(({ feeds }) => feeds(client, { history: 100 })) };
      },
    };
  },
};
