import { boundedConcatMap, type StreamOptions } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { Trade } from '@millrace/market';
import { catchError, EMPTY, filter, map, merge, type Observable } from 'rxjs';
import type { FetchTrades } from './backfill.js';
import type { FeedSocket } from './feed-socket.js';
import type { FeedFrame } from './frames.js';
import { heartbeatCodec, tradeCodec } from './records.js';
import { createTradeSequencer, type TradeEvent } from './trade-sequencer.js';

export interface TradeSources {
  readonly feed: FeedSocket;
  readonly fetchTrades: FetchTrades;
  readonly maxBackfill: number;
}

function matchCodec(product: string): c.DirectCodec<TradeEvent> {
  const { read } = tradeCodec(product);
  return c.codec('match', (frame): TradeEvent => {
    const trade = read(frame);
    const type = (frame as FeedFrame).type === 'match' ? 'match' : 'last_match';
    return { type, id: Number(trade.id), trade };
  });
}

/** Heartbeats reveal a lost trade that no other follows. If they fail, trades go on without them. */
function heartbeatEvents(feed: FeedSocket, product: string): Observable<TradeEvent> {
  const name = `heartbeat ${product}`;
  const heartbeats$ = feed.stream('heartbeat', product, {
    name,
    key: `${name} for trades`,
    codec: heartbeatCodec(product),
    handlesGaps: true,
    mayGoUnanswered: true,
  });
  return heartbeats$.pipe(
    map(({ lastTradeId }): TradeEvent => ({ type: 'heartbeat', id: Number(lastTradeId) })),
    // Coinbase sends 0 when it does not know the last trade, even for a product with millions.
    filter(({ id }) => id > 0),
    catchError(({ message }: Error) => {
      feed.socket.notify({ type: 'info', stream: name, message });
      return EMPTY;
    }),
  );
}

/**
 * Emits trades in `trade_id` order, with holes filled over REST. A match's `sequence` cannot reveal
 * a loss, because it also counts the order events that this channel leaves out.
 */
export function tradeStream(
  { feed, fetchTrades, maxBackfill }: TradeSources,
  product: string,
  options: StreamOptions,
): Observable<Trade> {
  const name = `trades ${product}`;
  const { notify } = feed.socket;
  const settings = { name, notify, onGap: options.onGap, product, fetchTrades, maxBackfill };
  let sequencer = createTradeSequencer(settings);

  return feed.stream('matches', product, {
    ...options,
    name,
    handlesGaps: true,
    codec: matchCodec(product),
    transform(matches$, { resumed }) {
      if (resumed) sequencer.resume();
      else sequencer = createTradeSequencer(settings);
      return merge(matches$, heartbeatEvents(feed, product)).pipe(
        // Pausing the socket for a backfill would hold up every other stream on it.
        boundedConcatMap(sequencer.tradesUpTo, { pauseAt: Infinity }),
      );
    },
  });
}
