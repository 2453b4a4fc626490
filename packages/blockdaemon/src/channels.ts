import type { StreamOptions } from '@millrace/core';
import { filter, map, merge, type Observable, of, startWith } from 'rxjs';
import type { CompiledFilter } from './filter.js';
import { blockPushCodec, type Push, txPushCodec } from './pushes.js';
import { BLOCKS_CHANNEL, type Rpc, TXS_CHANNEL } from './rpc.js';

/** The socket's two channels. Streams that need the same pushes share one server subscription. */
export interface Channels {
  readonly blocks: (options: StreamOptions) => Observable<Push>;
  /** Transactions, and the blocks that are announced while their subscription is up. */
  readonly txs: (options: StreamOptions, txFilter: CompiledFilter | undefined) => Observable<Push>;
}

export interface ChannelOptions {
  readonly hasHistory: boolean;
  /** Called each time that the server accepts the subscription to blocks. */
  readonly onBlocksOpened: () => void;
}

export function createChannels(rpc: Rpc, { hasHistory, onBlocksOpened }: ChannelOptions): Channels {
  // An unreadable frame may have held transactions, so it counts as a brief outage, which REST fills.
  const unreadableFrames$ = rpc.socket.notices$.pipe(
    filter(({ type, stream }) => hasHistory && type === 'bad-frame' && stream === 'messages'),
    map((): Push => ({ kind: 'txs-opened' })),
  );

  const blocks: Channels['blocks'] = ({ idleTimeoutMs }) =>
    rpc.subscribe(
      { channel: BLOCKS_CHANNEL },
      {
        name: 'blocks',
        codec: blockPushCodec,
        idleTimeoutMs,
        handlesGaps: true,
        transform(pushes$) {
          onBlocksOpened();
          return pushes$.pipe(startWith<Push>({ kind: 'blocks-opened' }));
        },
      },
    );

  const txs: Channels['txs'] = ({ idleTimeoutMs }, txFilter) =>
    rpc.subscribe(
      { channel: TXS_CHANNEL, detail: txFilter?.detail },
      {
        name: 'txs',
        key: `txs ${txFilter?.key ?? ''}`,
        codec: txPushCodec,
        idleTimeoutMs,
        handlesGaps: true,
        // Blocks are listened to only while this subscription is up. One that was announced while
        // it was down would look like a block without matching transactions.
        transform: (pushes$) =>
          merge(of<Push>({ kind: 'txs-opened' }), unreadableFrames$, pushes$, blocks({})),
      },
    );

  return { blocks, txs };
}
