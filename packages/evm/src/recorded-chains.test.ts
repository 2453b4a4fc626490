import { readdirSync } from 'node:fs';
import { capturePath, lacksCaptures, watch } from '@millrace/support';
import { describe, expect, test } from 'vitest';
import { standing } from '../fixtures/evm.js';
import { type ModelBlock, modelChain } from '../fixtures/model-chain.js';
import type { Tamper } from '../fixtures/model-node.js';
import { receiptProof } from './proof/index.js';
import { readCapture } from '../fixtures/proof.js';
import { inVirtualTime, pass } from '../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();

/** A model chain that holds recorded blocks in place of made-up ones. */
function recordedChain() {
  const chain = modelChain();
  function add({ transactions, ...header }: any, logs: any[]) {
    const txs = transactions.map((tx: any) => (typeof tx === 'string' ? { hash: tx } : tx));
    const block = { header, txs, logs };
    chain.byHash.set(header.hash, block);
    for (const { hash } of txs) chain.byTransaction.set(hash, block);
    return block;
  }
  return { chain, add };
}

/** Answers from `view`, the canonical blocks, of which the first is at the height `from`. */
function answerFrom(view: ModelBlock[], from: number): Tamper {
  const withHash = (hash: string) => view.find(({ header }) => header.hash === hash);
  const atHeight = (tag: string) => (tag === 'latest' ? view.at(-1) : view[Number(tag) - from]);

  function spell(block: ModelBlock | undefined, isFull: boolean) {
    if (!block) return null;
    return { ...block.header, transactions: block.txs.map((tx) => (isFull ? tx : tx.hash)) };
  }

  function getLogs({ blockHash, fromBlock, toBlock, address }: any) {
    const named = withHash(blockHash);
    const blocks = named ? [named] : view.slice(fromBlock - from, toBlock - from + 1);
    const isWanted = (log: any) => !address || [address].flat().includes(log.address);
    return blocks.flatMap(({ logs }) => logs).filter(isWanted);
  }

  return (method, [first, isFull], honest) => {
    if (method === 'eth_getBlockByNumber') return spell(atHeight(first), isFull);
    if (method === 'eth_getBlockByHash') return spell(withHash(first), isFull);
    return method === 'eth_getLogs' ? getLogs(first) : honest();
  };
}

const placeOf = (record: any) => `${record.blockHash} ${Number(record.transactionIndex)}`;
const logIdOf = (log: any) => `${placeOf(log)} ${Number(log.logIndex)} ${log.data}`;

describe.skipIf(lacksCaptures())('recorded chains', () => {
  describe.each(['polygon-reorgs-13522175.json.gz', 'polygon-reorgs-13522239.json.gz'])(
    '%s',
    (file) => {
      test.each(['ws', 'http'] as const)(
        'replays over %s to exactly the canonical blocks, transactions and logs',
        async (over) => {
          const { heads, blocks, logs } = readCapture(file);
          const { chain, add } = recordedChain();
          // The logs of one orphan were never recorded, so the node does not give them.
          const unrecorded = Object.keys(blocks).find((hash) => !logs[hash]);
          for (const block of Object.values<any>(blocks)) add(block, logs[block.hash] ?? []);
          const from = Number(blocks[heads[0]].number);
          // The model keeps its blocks by height, and would otherwise copy millions of empty places.
          const view: ModelBlock[] = [];
          /** Makes this block the head, and announces it. */
          function moveTo(hash: string) {
            view.length = 0;
            let block = chain.byHash.get(hash);
            while (block) {
              view.unshift(block);
              block = chain.byHash.get(block.header.parentHash);
            }
            for (const listener of chain.listeners) listener(view.at(-1)!);
          }
          const link = node(chain, { tamper: answerFrom(view, from) });
          link.upgrades = over === 'ws';
          moveTo(heads[0]);

          const address = '0x0000000000000000000000000000000000001010';
          const { eth, noticed } = client(link.http);
          const ownBlocks = watch<any>(eth.blocks({ from })).values;
          const txs = watch<any>(eth.txs({ from })).values;
          const all = watch<any>(eth.logs({ from })).values;
          const checked = watch<any>(eth.logs({ from, verify: 'block' })).values;
          const some = watch<any>(client(link.http).eth.logs({ from, address })).values;
          for (const hash of heads.slice(1)) {
            await pass(2000);
            moveTo(hash);
          }
          await pass(10_000);

          const canonicalLogs = view.flatMap((block) => block.logs);
          expect(view.map(({ header }) => header.hash)).not.toContain(unrecorded);
          expect(standing(ownBlocks, ({ hash }) => hash)).toEqual(
            view.map(({ header }) => header.hash),
          );
          expect(standing(txs, (tx) => `${placeOf(tx)} ${tx.hash}`)).toEqual(
            view.flatMap(({ header, txs: own }) =>
              own.map(({ hash }, index) => `${header.hash} ${index} ${hash}`),
            ),
          );
          expect(standing(all, logIdOf)).toEqual(canonicalLogs.map(logIdOf));
          expect(standing(checked, logIdOf)).toEqual(canonicalLogs.map(logIdOf));
          expect(standing(some, logIdOf)).toEqual(
            canonicalLogs.filter((log) => log.address === address).map(logIdOf),
          );
          expect(ownBlocks.filter(({ reverted }) => reverted)).not.toEqual([]);
          expect(noticed('gap')).toEqual([]);
        },
      );
    },
  );

  const files = lacksCaptures() ? [] : readdirSync(capturePath('evm', 'blocks'));

  /**
   * A node whose head is the recorded block, and whose receipts a test may change. One named
   * "singles" gives its receipts only one at a time.
   */
  function serving(file: string, change = (receipts: any[]) => receipts, name = 'a') {
    const { block, receipts } = readCapture('blocks', file);
    const light = { ...block, transactions: block.transactions.map((tx: any) => tx.hash ?? tx) };
    const given = change(structuredClone(receipts));
    const tamper: Tamper = (method, [first, isFull], honest) => {
      if (method.startsWith('eth_getBlockBy')) return isFull ? block : light;
      if (method === 'eth_getTransactionReceipt') {
        return given.find(({ transactionHash }) => transactionHash === first);
      }
      if (method === 'eth_getLogs') return given.flatMap(({ logs }) => logs);
      return method === 'eth_getBlockReceipts' && name !== 'singles' ? given : honest();
    };
    const range = { from: Number(block.number), to: Number(block.number) };
    return {
      block,
      range,
      logs: receipts.flatMap(({ logs }: any) => logs),
      url: node(modelChain(), { tamper }, name).ws,
    };
  }

  test.each(files)('%s decodes, and passes the proof', async (file) => {
    const { block, range, logs, url } = serving(file, undefined, 'singles');
    const { eth } = client(url);
    const hasBodies = typeof block.transactions[0] !== 'string';
    const blocks = watch(eth.blocks(range));
    const txs = hasBodies ? watch(eth.txs({ ...range, receipts: true })) : undefined;
    const streams = (['audit', 'block', receiptProof] as const).map((verify) =>
      watch(eth.logs({ ...range, verify })),
    );
    await pass(10_000);
    expect(blocks.values).toMatchObject([{ hash: block.hash, gasUsed: BigInt(block.gasUsed) }]);
    expect(txs?.values.map(({ value, receipt }) => [value, receipt.transactionHash])).toEqual(
      txs && block.transactions.map(({ value, hash }: any) => [BigInt(value), hash]),
    );
    for (const { values, ended } of streams) {
      expect(await ended).toBeUndefined();
      expect(values.map(logIdOf)).toEqual(logs.map(logIdOf));
    }
  });

  describe.each<[string, (logs: any[]) => unknown]>([
    ['dropped', (logs) => logs.pop()],
    ['added', (logs) => logs.push(logs[0])],
    [
      'changed',
      (logs) => {
        logs[0].data = `${logs[0].data}00`;
      },
    ],
  ])('with a log %s', (_, spoil) => {
    const spoiled = (receipts: any[]) => {
      spoil(receipts.find(({ logs }) => logs.length).logs);
      return receipts;
    };

    test.each(files)(
      '%s delivers nothing from the liar, and all from a second endpoint',
      async (file) => {
        const { range, logs, url } = serving(file, spoiled);
        const alone = client(url);
        const refused = watch(alone.eth.logs({ ...range, verify: receiptProof }));
        const proved = watch(
          client([url, serving(file, undefined, 'b').url], { quorum: 2 }).eth.logs({
            ...range,
            verify: receiptProof,
          }),
        );
        await pass(500);
        expect(refused.values).toEqual([]);
        expect(alone.infoText()).toEqual(expect.stringContaining('receiptsRoot'));
        expect(proved.values.map(logIdOf)).toEqual(logs.map(logIdOf));
      },
    );
  });
});
