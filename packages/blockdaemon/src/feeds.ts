import type { Codec, StreamOptions } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { merge, type Observable, startWith } from 'rxjs';
import { blockIdentifierCodec, transactionCodec } from './codecs.js';
import type { Filter } from './filter.js';
import type { BlockIdentifier, Transaction } from './records.js';
import { BLOCKS, TXS, type Wire } from './wire.js';

/** What the socket tells a stream. */
export type Push =
  /** A subscription was accepted, so what came before it may have been missed. */
  | { readonly kind: 'blocks-opened' | 'txs-opened' }
  | { readonly kind: 'block'; readonly block: BlockIdentifier }
  | { readonly kind: 'tx'; readonly tx: Transaction }
  | { readonly kind: 'revert'; readonly hash: string };

/** The server subscriptions, each shared by all streams that need it. */
export interface Feeds {
  readonly blocks: (options: StreamOptions) => Observable<Push>;
  /** Transactions, and the blocks announced while their subscription is up. */
  readonly txs: (options: StreamOptions, filter: Filter | undefined) => Observable<Push>;
}

/** What a revert holds is undocumented, so only the hash of its block is asked of it. */
function itemCodec<T>(
  content: Codec<T>,
  hashField: string,
  toPush: (content: T) => Push,
): Codec<Push> {
  const added = c.object<{ revert?: boolean | undefined; content: T }>('Item', {
    revert: c.optional(c.boolean),
    content,
  });
  const undone = c.object<{ content: Record<string, string> }>('Revert', {
    content: c.object<Record<string, string>>('Content', { [hashField]: c.string }),
  });
  return c.codec('Item', (item) =>
    (item as { revert?: unknown }).revert === true
      ? { kind: 'revert', hash: undone.read(item).content[hashField] as string }
      : toPush(added.read(item).content),
  );
}

export function createFeeds(wire: Wire, onOpened: () => void): Feeds {
  const blockItem = itemCodec(blockIdentifierCodec, 'id', (block) => ({ kind: 'block', block }));
  const txItem = itemCodec(transactionCodec, 'block_id', (tx) => ({ kind: 'tx', tx }));

  const blocks: Feeds['blocks'] = ({ idleTimeoutMs }) =>
    wire.subscribe(
      { channel: BLOCKS },
      {
        name: 'blocks',
        codec: blockItem,
        idleTimeoutMs,
        handlesGaps: true,
        transform(pushes$) {
          onOpened();
          return pushes$.pipe(startWith<Push>({ kind: 'blocks-opened' }));
        },
      },
    );

  const txs: Feeds['txs'] = ({ idleTimeoutMs }, filter) =>
    wire.subscribe(
      { channel: TXS, detail: filter?.detail },
      {
        name: 'txs',
        key: `txs ${filter?.key ?? ''}`,
        codec: txItem,
        idleTimeoutMs,
        handlesGaps: true,
        // A block heard of while this subscription was down would pass for one without matches.
        transform: (pushes$) => merge<Push[]>([{ kind: 'txs-opened' }], pushes$, blocks({})),
      },
    );

  return { blocks, txs };
}
