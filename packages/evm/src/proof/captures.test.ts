import { readdirSync, readFileSync } from 'node:fs';
import { capturePath, lacksCaptures } from '@millrace/support';
import { describe, expect, test } from 'vitest';
import { proveHeader } from './header.js';
import { receiptProof } from './index.js';
import { errorOf, filled, MISMATCH, readCapture } from '../../fixtures/proof.js';
import { stateSyncHash } from './state-sync.js';

const { checkHeader, provenLogs } = receiptProof;
const isMissing = lacksCaptures();
const files = isMissing ? [] : readdirSync(capturePath('evm', 'blocks'));

const flip = (hex: string) => hex.slice(0, -1) + (hex.endsWith('0') ? '1' : '0');
const logsIn = (receipts: any[]) => receipts.flatMap((receipt) => receipt.logs);
const busy = (receipts: any[]) => receipts.find((receipt) => receipt.logs.length > 0);
const someLog = (receipts: any[]) =>
  logsIn(receipts).find((log) => log.topics.length > 1 && log.data.startsWith('0x00'));

/** Each changes the block's list of transactions too, where that would make the lie hold together. */
const LIES: Record<string, (receipts: any[], transactions: any[]) => unknown> = {
  'a log dropped': (receipts) => busy(receipts).logs.pop(),
  'a log added': (receipts) => receipts[0].logs.push(someLog(receipts)),
  'two logs swapped': (receipts) => {
    const first = logsIn(receipts)[0];
    const last = logsIn(receipts).at(-1);
    const copy = { ...first };
    Object.assign(first, last);
    Object.assign(last, copy);
  },
  'a log moved to another receipt': (receipts) =>
    receipts.at(-1).logs.push(busy(receipts).logs.pop()),
  'another address': (receipts) => {
    someLog(receipts).address = filled('aa', 20);
  },
  'another topic': (receipts) => {
    someLog(receipts).topics[1] = filled('aa', 32);
  },
  'a topic dropped': (receipts) => someLog(receipts).topics.pop(),
  'other data': (receipts) => {
    someLog(receipts).data = flip(someLog(receipts).data);
  },
  'data shifted by half a byte': (receipts) => {
    someLog(receipts).data = someLog(receipts).data.replace('0x0', '0x');
  },
  'another status': (receipts) => {
    receipts[0].status = flip(receipts[0].status);
  },
  'another transaction hash': (receipts) => {
    busy(receipts).transactionHash = filled('aa', 32);
  },
  'a receipt that is null': (receipts) => {
    receipts[1] = null;
  },
  'a receipt dropped': (receipts) => receipts.pop(),
  'a receipt dropped with its transaction': (receipts, transactions) => {
    receipts.pop();
    transactions.pop();
  },
  'a receipt added with its transaction': (receipts, transactions) => {
    receipts.push(busy(receipts));
    transactions.push(busy(receipts).transactionHash);
  },
  'no receipts and no transactions': (receipts, transactions) => {
    receipts.length = 0;
    transactions.length = 0;
  },
};

describe.skipIf(isMissing)('recorded blocks', () => {
  test('all eight are there', () => {
    expect(files).toHaveLength(8);
  });

  test.each(files)('%s gives exactly the logs of its receipts', (file) => {
    const { block, receipts } = readCapture('blocks', file);
    expect(provenLogs(block, receipts)).toEqual(logsIn(receipts));
  });

  test.each(files)('%s fails with any lie about its receipts', (file) => {
    for (const [name, lie] of Object.entries(LIES)) {
      const { block, receipts } = readCapture('blocks', file);
      lie(receipts, block.transactions);
      expect(
        errorOf(() => provenLogs(block, receipts)),
        name,
      ).toMatchObject(MISMATCH);
    }
  });

  test.each(files)('%s fails with any field of its header changed', (file) => {
    const { block, receipts } = readCapture('blocks', file);
    const unhashed = ['size', 'totalDifficulty', 'transactions', 'uncles', 'withdrawals'];
    for (const field of Object.keys(block).filter((name) => !unhashed.includes(name))) {
      const changed = { ...block, [field]: block[field] === '0x' ? '0x00' : flip(block[field]) };
      expect(
        errorOf(() => checkHeader(changed)),
        field,
      ).toMatchObject(MISMATCH);
      expect(
        errorOf(() => provenLogs(changed, receipts)),
        field,
      ).toMatchObject(MISMATCH);
    }
  });

  test("what the node says of a log's place has no effect", () => {
    const { block, receipts } = readCapture('blocks', 'ethereum-21925176.json.gz');
    const truth = logsIn(receipts).map((log) => ({ ...log, blockTimestamp: block.timestamp }));
    for (const log of logsIn(receipts)) {
      Object.assign(log, {
        address: `0x${log.address.slice(2).toUpperCase()}`,
        blockHash: filled('aa', 32),
        blockNumber: '0x1',
        blockTimestamp: '0x1',
        transactionHash: filled('aa', 32),
        transactionIndex: '0x0',
        logIndex: '0xfffffff3',
        removed: true,
        reverted: true,
      });
    }
    expect(provenLogs(block, receipts)).toEqual(truth);
  });

  test("the conformance suite's headers hash to their hashes", () => {
    const lines = readFileSync(capturePath('evm', 'execution-apis.jsonl'), 'utf8').trim();
    const results = lines.split('\n').map((line) => JSON.parse(line).response.result);
    const headers = results.filter((result) => result?.parentHash);
    expect(headers).toHaveLength(6);
    for (const header of headers) expect(proveHeader(header).hash).toBe(header.hash);
  });

  test("Polygon's headers hash to their hashes, and its state syncs are recognised", () => {
    const runs = ['13522175', '13522239'].map((at) => readCapture(`polygon-reorgs-${at}.json.gz`));
    const blocks = runs.flatMap((run) => Object.values<any>(run.blocks));
    const synced = blocks.filter(
      (block) => stateSyncHash(proveHeader(block)) === block.transactions.at(-1)?.hash,
    );
    expect(blocks).toHaveLength(119);
    expect(synced.map((block) => Number(block.number))).toEqual([13522176, 13522240, 13522240]);
  });
});
