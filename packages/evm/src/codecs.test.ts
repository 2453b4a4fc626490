import { oddVariants } from '@millrace/support';
import { expect, test } from 'vitest';
import { anyLog, log } from './codecs.js';

test("a log's shortcut gives what the general codec gives, errors included", () => {
  const hashes = { address: '0x01', data: '0x', blockHash: '0x02', transactionHash: '0x03' };
  const indexes = {
    blockNumber: '0x10',
    blockTimestamp: '0x5',
    transactionIndex: '0x0',
    logIndex: '0x1',
  };
  const outcome = (result: any) =>
    result.right ?? [result.left[0].context.at(-1).key, result.left[0].message];
  const usual = { ...hashes, ...indexes, topics: ['0x04'], removed: false, extra: 1 };
  for (const raw of oddVariants(usual)) {
    expect(outcome(log.decode(raw))).toEqual(outcome(anyLog.decode(raw)));
  }
});
