import { owned } from '@millrace/support/vitest';
import { startCoinbaseSimulator, startKdbSimulator } from '@millrace/testing';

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

export const providers: Record<string, () => Promise<Provider>> = {
  async coinbase() {
    const simulator = owned(await startCoinbaseSimulator());
    return {
      target: simulator.url,
      options: (url) => ({ url }),
      produce: () => simulator.trade('BTC-USD'),
      numberOf: ({ id }) => Number(id),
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
