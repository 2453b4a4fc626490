import { type Codec, parseJson } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { blockIdentifierCodec, transactionCodec } from './codecs.js';
import type { BlockIdentifier, Transaction } from './records.js';
import { type Delivery, itemsOf } from './wire.js';

/** Where to find a subscription's items again. */
export interface Origin {
  readonly text: string;
  readonly subID: unknown;
}

export interface TxPush extends Origin {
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

/** What a revert holds is undocumented, so only the hash of its block is asked of it. */
function pushCodec(hashField: string, read: (delivery: Delivery) => Push): c.DirectCodec<Push> {
  const content = c.object<Record<string, string>>('Content', { [hashField]: c.string });
  const undone = c.object<{ revert: boolean; content: Record<string, string> }>('Revert', {
    revert: c.boolean,
    content,
  });
  return c.codec('Item', (input) => {
    const delivery = input as Delivery;
    if (!delivery.item.revert) return read(delivery);
    return { kind: 'revert', hash: undone.read(delivery.item).content[hashField] as string };
  });
}

export const blockPushCodec: Codec<Push> = /* @__PURE__ */ pushCodec('id', ({ item }) => ({
  kind: 'block',
  block: blockIdentifierCodec.read(item.content),
}));

const minedCodec = /* @__PURE__ */ c.object<{ block_id: string }>('Mined', { block_id: c.string });

function readTx(content: unknown): Transaction {
  const tx = transactionCodec.read(content);
  // It could not be placed, and would be skipped like an unmined one.
  if (tx.block_id === undefined && tx.block_number) minedCodec.read(content);
  return tx;
}

export const txPushCodec: Codec<Push> = /* @__PURE__ */ pushCodec('block_id', ({ item, text }) => ({
  kind: 'tx',
  tx: readTx(item.content),
  text,
  subID: item.subID,
}));

/** Decodes once more the transactions that a frame brought. Bad ones were reported the first time. */
export function txsFrom({ text, subID }: Origin): Transaction[] {
  return itemsOf(parseJson(text) as Delivery['item']).flatMap((item) => {
    if (!c.isObject(item) || item.subID !== subID || item.revert) return [];
    const decoded = transactionCodec.decode(item.content);
    return decoded._tag === 'Right' ? [decoded.right] : [];
  });
}
