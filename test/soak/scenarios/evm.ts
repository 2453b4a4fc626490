import { createEvm, type EvmBlock, type EvmLog, type EvmTransaction } from '@millrace/evm';
import { deployToken, startAnvil } from '@millrace/support';
import type { Random } from '../random.js';
import { amountOf, type Feed, QUICK, type Scenario } from '../scenario.js';
import { brief, chainReader, createChainTruth } from './chain-feed.js';

type NodeLog = Record<'blockNumber' | 'blockHash' | 'transactionHash' | 'data', string>;

/** The token is deployed in block 1. Every later block holds transfers. */
const FIRST_HEIGHT = 2;
const MAX_REORG = 3;

const textOf = (height: number | string, ...hashes: string[]): string =>
  [Number(height), ...hashes.map(brief)].join('/');

export const evm: Scenario = {
  name: 'evm',
  async start() {
    const anvil = await startAnvil();
    const token = await deployToken(anvil);
    const recipient = token.accounts[1] as string;
    const blocks = createChainTruth();
    const txs = createChainTruth();
    const logs = createChainTruth();
    let serial = 0;

    function nextAmount(): bigint {
      serial++;
      return amountOf(serial);
    }

    async function learn(): Promise<void> {
      const all = await anvil.rpc<NodeLog[]>('eth_getLogs', { fromBlock: `0x${FIRST_HEIGHT}` });
      blocks.update([...new Set(all.map((log) => textOf(log.blockNumber, log.blockHash)))]);
      txs.update(all.map((log) => textOf(log.blockNumber, log.blockHash, log.transactionHash)));
      logs.update(
        all.map((log) => `${textOf(log.blockNumber, log.blockHash)}/${String(BigInt(log.data))}`),
      );
    }

    async function send(): Promise<void> {
      await token.transfer(recipient, nextAmount());
      await learn();
    }

    async function reorg({ below }: Random): Promise<void> {
      const depth = Math.min(1 + below(MAX_REORG), blocks.sent().length);
      const calls = Array.from({ length: 2 * depth }, (_, index) => [
        token.transferCall(recipient, nextAmount()),
        Math.floor(index / 2),
      ]);
      await anvil.rpc('anvil_reorg', depth, calls);
      await learn();
    }

    return {
      url: anvil.url,
      close: anvil.close,
      faults: { reorg: { begin: reorg }, 'another reorg': { begin: reorg } },
      connect(url) {
        const client = createEvm({ ...QUICK, url });
        const { address } = token;
        const feeds: Feed[] = [
          {
            ...blocks,
            send,
            stream: 'blocks',
            ...chainReader<EvmBlock>(
              (from) => client.blocks({ from }),
              ({ number, hash }) => [number, textOf(number, hash)],
            ),
          },
          {
            ...txs,
            send,
            stream: 'txs',
            ...chainReader<EvmTransaction>(
              (from) => client.txs({ from }),
              (tx) => [tx.blockNumber, textOf(tx.blockNumber, tx.blockHash, tx.hash)],
            ),
          },
          {
            ...logs,
            send,
            stream: 'logs',
            isFromStart: true,
            ...chainReader<EvmLog>(
              (from) => client.logs({ address, from: from ?? FIRST_HEIGHT }),
              ({ blockNumber, blockHash, data }) => [
                blockNumber,
                `${textOf(blockNumber, blockHash)}/${String(BigInt(data))}`,
              ],
            ),
          },
        ];
        return { client, feeds };
      },
    };
  },
};
