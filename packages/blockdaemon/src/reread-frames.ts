// A trick for speed. Every transaction within the reorg window must be kept in case it is reverted,
// and the garbage collector spends more on keeping those objects than it took to parse them. So a
// closed block keeps only the text of its frames, which is parsed again if it is ever needed.
// A transaction costs about 15 µs of CPU this way, and 19 µs if the objects are kept (Node 20, x64).
// To compare, run `pnpm bench blockdaemon` with `frames` in block-buffer.ts starting as `undefined`.
import { parseJson } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { transactionCodec } from './codecs.js';
import type { SourceFrame } from './pushes.js';
import type { Transaction } from './records.js';
import { type Fields, itemsOf } from './rpc.js';

/** A transaction that does not decode is left out, as it was reported when it first came. */
function txsIn({ text, subID }: SourceFrame): Transaction[] {
  return itemsOf(parseJson(text) as Fields).flatMap((item) => {
    if (!isObject(item) || item.subID !== subID || item.revert) return [];
    const decoded = transactionCodec.decode(item.content);
    return decoded._tag === 'Right' ? [decoded.right] : [];
  });
}

/** Decodes once more the transactions of one block that these frames brought, repeats included. */
export function rereadTxs(frames: readonly SourceFrame[], blockHash: string): Transaction[] {
  return frames.flatMap(txsIn).filter((tx) => tx.block_id === blockHash);
}
