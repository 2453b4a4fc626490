// A speed trick. Logs are the busiest record, so their usual form is read field by field, in place
// of the general codec's loop. Without it, `pnpm bench logs` takes 6% more CPU (the median of 5
// runs, with and without it side by side on one core). `codecs.test.ts` holds the two readers to
// the same results.
import * as c from '@millrace/core/codecs';
import { isHex } from './hex.js';

/** Decodes a log of the usual form as `anyLog` would. Gives `undefined` for any other. */
export function readUsualLog(raw: Record<string, unknown>): Record<string, unknown> | undefined {
  const { topics, blockTimestamp, removed } = raw;
  const isUsual =
    isHex(raw.address) &&
    isHex(raw.data) &&
    isHex(raw.blockHash) &&
    isHex(raw.transactionHash) &&
    Array.isArray(topics) &&
    topics.every(isHex) &&
    typeof removed === 'boolean';
  if (!isUsual) return undefined;
  const decoded = { ...raw };
  decoded.blockNumber = c.integer.read(raw.blockNumber);
  decoded.transactionIndex = c.integer.read(raw.transactionIndex);
  decoded.logIndex = c.integer.read(raw.logIndex);
  if (blockTimestamp !== undefined) decoded.blockTimestamp = c.integer.read(blockTimestamp);
  return decoded;
}
