import type { StreamOptions } from '@millrace/core';
import { filter as only, map, merge, type Observable, startWith } from 'rxjs';
import type { Filter } from './filter.js';
import { blockPushCodec, type Push, txPushCodec } from './pushes.js';
import { BLOCKS, TXS, type Wire } from './wire.js';

/** The server subscriptions, each shared by all streams that need it. */
export interface Feeds {
  readonly blocks: (options: StreamOptions) => Observable<Push>;
  /** Transactions, and the blocks announced while their subscription is up. */
  readonly txs: (options: StreamOptions, filter: Filter | undefined) => Observable<Push>;
}

export function createFeeds(wire: Wire, onOpened: () => void, hasHistory: boolean): Feeds {
  // A skipped frame may have held transactions, so it counts as a brief outage, which REST fills.
  const skips$ = wire.socket.notices$.pipe(
    only(({ type, stream }) => hasHistory && type === 'bad-frame' && stream === 'messages'),
    map((): Push => ({ kind: 'txs-opened' })),
  );

  const blocks: Feeds['blocks'] = ({ idleTimeoutMs }) =>
    wire.subscribe(
      { channel: BLOCKS },
      {
        name: 'blocks',
        codec: blockPushCodec,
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
        codec: txPushCodec,
        idleTimeoutMs,
        handlesGaps: true,
        // A block heard of while this subscription was down would pass for one without matches.
        transform: (pushes$) =>
          merge<Push[]>([{ kind: 'txs-opened' }], skips$, pushes$, blocks({})),
      },
    );

  return { blocks, txs };
}
