import {
  type BlockdaemonBlock,
  type BlockdaemonTransaction,
  createBlockdaemon,
} from '@millrace/blockdaemon';
import { type SimulatedTransfer, startBlockdaemonSimulator } from '@millrace/testing';
import type { Random } from '../random.js';
import { amountOf, type Feed, QUICK, type Scenario, UNPACED } from '../scenario.js';
import { brief, chainReader, createChainTruth } from './chain-feed.js';

type Tx = Pick<BlockdaemonTransaction, 'block_number' | 'block_id' | 'events'>;

const FIRST_HEIGHT = 1001;
const MAX_REORG = 3;
const WATCHED = `0x${'1'.repeat(40)}`;
const OTHER = `0x${'2'.repeat(40)}`;

const blockText = ({ number, id }: { number: number; id: string }): string =>
  `${number}/${brief(id)}`;
const txText = ({ block_number, block_id, events }: Tx): string =>
  `${block_number}/${brief(block_id)}/${String(events[1]?.amount)}`;
const readTx = (tx: Tx): [number, string] => [tx.block_number, txText(tx)];

export const blockdaemon: Scenario = {
  name: 'blockdaemon',
  async start(random) {
    const server = await startBlockdaemonSimulator({
      firstHeight: FIRST_HEIGHT - 1,
      maxRequestsPerSecond: Infinity,
      framing: random.pick(['mixed', 'per-subscription', 'per-item'] as const),
      identifierFirst: random.pick([true, false]),
      reverts: random.pick([true, false]),
    });
    const blocks = createChainTruth();
    const txs = createChainTruth();
    const watched = createChainTruth();
    let serial = 0;
    let catchUp = (): void => undefined;

    const transfers = (): SimulatedTransfer[] =>
      Array.from({ length: 1 + random.below(3) }, (_, index) => {
        serial++;
        return {
          source: OTHER,
          destination: index % 2 ? OTHER : WATCHED,
          amount: amountOf(serial),
        };
      });

    function learn(): void {
      const chain = server.blocks().slice(1);
      const all = chain.flatMap((block) => block.txs);
      blocks.update(chain.map(blockText));
      txs.update(all.map(txText));
      watched.update(all.filter(({ events }) => events[1]?.destination === WATCHED).map(txText));
    }

    function send(): void {
      server.mine(transfers());
      learn();
    }

    function reorg({ below }: Random): void {
      const depth = Math.min(1 + below(MAX_REORG), blocks.sent().length);
      server.reorg(depth, Array.from({ length: depth + below(2) }, transfers));
      learn();
    }

    return {
      url: server.baseUrl,
      close: server.close,
      faults: {
        reorg: { begin: reorg },
        'another reorg': { begin: reorg },
        'REST lags': {
          begin: () => {
            catchUp = server.lagRest();
          },
          end: () => catchUp(),
        },
        'REST fails': { begin: ({ below }) => server.failRest(500, 1 + below(5)) },
      },
      connect(baseUrl) {
        const client = createBlockdaemon({
          ...QUICK,
          baseUrl,
          apiKey: server.apiKey,
          protocol: 'ethereum',
          http: { rate: UNPACED },
        });
        const feeds: Feed[] = [
          {
            ...blocks,
            send,
            stream: 'blocks',
            ...chainReader<BlockdaemonBlock>(
              (from) => client.blocks({ from }),
              (block) => [block.number, blockText(block)],
            ),
          },
          {
            ...txs,
            send,
            stream: 'txs',
            ...chainReader<BlockdaemonTransaction>((from) => client.txs({ from }), readTx),
          },
          {
            ...watched,
            send,
            stream: 'txs',
            label: 'watched txs',
            isFromStart: true,
            ...chainReader<BlockdaemonTransaction>(
              (from) => client.txs({ addresses: [WATCHED], from: from ?? FIRST_HEIGHT }),
              readTx,
            ),
          },
        ];
        return { client, feeds };
      },
    };
  },
};
