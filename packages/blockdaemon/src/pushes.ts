// Decodes the items of the socket's notifications into pushes.
import type { Codec } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { blockIdentifierCodec, transactionCodec } from './codecs.js';
import type { BlockIdentifier, Transaction } from './records.js';
import type { FrameItem } from './rpc.js';

/** A frame, and the subscription whose items can be read from it again. */
export interface SourceFrame {
  readonly text: string;
  readonly subID: unknown;
}

export interface TxPush extends SourceFrame {
  readonly kind: 'tx';
  readonly tx: Transaction;
}

/** What the socket tells a stream. */
export type Push =
  /** A subscription was accepted, so what came before it may have been missed. */
  | { readonly kind: 'blocks-opened' | 'txs-opened' }
  | { readonly kind: 'block'; readonly block: BlockIdentifier }
  | TxPush
  | { readonly kind: 'revert'; readonly hash: string };

/** What a revert holds is undocumented, so only the hash of its block is required, in `hashField`. */
function pushCodec(hashField: string, read: (frameItem: FrameItem) => Push): c.DirectCodec<Push> {
  const content = c.object<Record<string, string>>('Content', { [hashField]: c.string });
  const revertCodec = c.object<{ revert: boolean; content: Record<string, string> }>('Revert', {
    revert: c.boolean,
    content,
  });
  return c.codec('Item', (input) => {
    const frameItem = input as FrameItem;
    if (!frameItem.item.revert) return read(frameItem);
    const revert = revertCodec.read(frameItem.item);
    return { kind: 'revert', hash: revert.content[hashField] as string };
  });
}

export const blockPushCodec: Codec<Push> = /* @__PURE__ */ pushCodec('id', ({ item }) => ({
  kind: 'block',
  block: blockIdentifierCodec.read(item.content),
}));

const minedCodec = /* @__PURE__ */ c.object<{ block_id: string }>('Mined', { block_id: c.string });

function readTx(content: unknown): Transaction {
  const tx = transactionCodec.read(content);
  // With a height but no block hash, it would be skipped as unmined. This read throws the error
  // that names the missing field.
  if (tx.block_id === undefined && tx.block_number) minedCodec.read(content);
  return tx;
}

export const txPushCodec: Codec<Push> = /* @__PURE__ */ pushCodec('block_id', ({ item, text }) => ({
  kind: 'tx',
  tx: readTx(item.content),
  text,
  subID: item.subID,
}));
