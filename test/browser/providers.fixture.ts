import { startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  type MarketControls,
  startBitfinexSimulator,
  startBittrexSimulator,
  startBlockdaemonSimulator,
  startCoinbaseSimulator,
  startKdbSimulator,
  startSignalRSimulator,
  type TestServer,
} from '@millrace/testing';

/** A server for the page of the same name, which makes consecutively numbered records. */
interface Provider {
  readonly target: string;
  readonly options: (url: string) => object;
  readonly produce: () => number | Promise<number>;
  readonly numberOf: (record: any) => number;
  /** Whether the client can fetch what it missed. */
  readonly hasHistory: boolean;
  /** Set where the protocol has no frame that a quiet link could be probed with. */
  readonly lacksProbe?: true;
}

function trading(simulator: TestServer & MarketControls, symbol: string): Provider {
  return {
    target: owned(simulator).url,
    options: (url) => ({ url }),
    produce: () => simulator.trade(symbol),
    numberOf: ({ id }) => Number(id),
    hasHistory: true,
  };
}

/** SignalR has no probe. The server's keep-alives stand in for one. */
const keepAliveMs = 200;

export const providers: Record<string, () => Promise<Provider>> = {
  coinbase: async () => trading(await startCoinbaseSimulator(), 'BTC-USD'),
  bitfinex: async () => trading(await startBitfinexSimulator(), 'tBTCUSD'),
  bittrex: async () => trading(await startBittrexSimulator({ keepAliveMs }), 'USDT-BTC'),

  async evm() {
    const anvil = owned(await startAnvil());
    let height = 0;
    return {
      target: anvil.url,
      options: (url) => ({ url }),
      produce: () => anvil.rpc('evm_mine').then(() => ++height),
      numberOf: (block) => block.number,
      hasHistory: true,
    };
  },

  async blockdaemon() {
    // A block every 150 ms is more than the free plan's rate could follow.
    const simulator = owned(await startBlockdaemonSimulator({ maxRequestsPerSecond: Infinity }));
    const http = { rate: { count: 100, perMs: 100 }, timeoutMs: 3000 };
    const large = 2n ** 64n;
    let count = 0;
    return {
      target: simulator.baseUrl,
      options: (baseUrl) => ({ baseUrl, http, apiKey: simulator.apiKey, protocol: 'ethereum' }),
      produce() {
        simulator.mine([{ source: '0xa', destination: '0xb', amount: large + BigInt(++count) }]);
        return count;
      },
      numberOf: ({ events }) =>
        Number(events.find(({ type }: any) => type === 'transfer').amount - large),
      hasHistory: true,
    };
  },

  async signalr() {
    const simulator = owned(
      await startSignalRSimulator({
        keepAliveMs,
        methods: { Join: (_, { join }) => join('ticks') },
      }),
    );
    let tick = 0;
    return {
      target: simulator.url,
      options: (url) => ({ url, hub: 'Feed' }),
      produce: () => (simulator.push('tick', [++tick], 'ticks'), tick),
      numberOf: ([number]) => number,
      hasHistory: true,
    };
  },

  async 'kdb-feed'() {
    const simulator = owned(
      await startKdbSimulator({ tables: { trade: { sym: 'symbol', size: 'int' } } }),
    );
    let size = 0;
    return {
      target: simulator.feedUrl,
      options: (url) => ({ url }),
      produce: () => (simulator.publish('trade', [{ sym: 'IBM', size: ++size }]), size),
      numberOf: (row) => row.size,
      hasHistory: false,
      lacksProbe: true,
    };
  },
};
