import { type Connection, decode, type StreamOptions } from '@millrace/core';
import {
  type Book,
  type BookOptions,
  type HistoryOptions,
  joinTrades,
  keepBook,
  topLevels,
  type Trade,
} from '@millrace/market';
import { filter, map, type Observable } from 'rxjs';
import type { SessionMessage } from '../session.js';
import type { Feed } from './feed.js';
import { follow, type Step } from './follow.js';
import { watchNonces } from './nonces.js';
import { deltaCodec, type MarketState, stateCodec } from './records.js';
import type { BittrexDelta } from './types.js';

function steps(
  feed: Feed,
  session: Connection<SessionMessage>,
  symbol: string,
  deltas$: Observable<BittrexDelta>,
): Observable<Step<MarketState, BittrexDelta>> {
  return follow(feed.queryState(session, symbol).pipe(decode(stateCodec(symbol))), deltas$);
}

export function bookStream(
  feed: Feed,
  symbol: string,
  { depth, onGap, idleTimeoutMs }: BookOptions,
): Observable<Book> {
  const spec = keepBook<SessionMessage>({
    ...{ name: `book ${symbol}`, notify: feed.notify, onGap },
    build: (payloads$, book, session) =>
      steps(feed, session, symbol, payloads$.pipe(decode(deltaCodec(symbol)))).pipe(
        map((step) => {
          const { bids, asks } = 'delta' in step ? step.delta : step.snapshot;
          for (const { price, size } of bids) book.set('bids', { price, size });
          for (const { price, size } of asks) book.set('asks', { price, size });
        }),
      ),
  });
  return feed.market(symbol, { ...spec, idleTimeoutMs }).pipe(topLevels(depth));
}

/** Fill ids skip, so only nonces show a loss. A new snapshot's last 100 fills then make it good. */
export function tradeStream(
  feed: Feed,
  symbol: string,
  { history = true, onGap, idleTimeoutMs }: HistoryOptions,
): Observable<Trade> {
  const name = `trades ${symbol}`;
  const join = joinTrades({ name, notify: feed.notify, onGap, history });
  return feed.market(symbol, {
    ...{ name, key: `${name} ${history}`, onGap, idleTimeoutMs, handlesGaps: true },
    codec: deltaCodec(symbol),
    transform: (deltas$, { connection, resumed }) =>
      steps(feed, connection, symbol, deltas$).pipe(
        map((step) =>
          'delta' in step
            ? { trades: step.delta.trades, isSnapshot: false }
            : { trades: step.snapshot.trades, isSnapshot: true },
        ),
        join(resumed),
      ),
  });
}

export function deltaStream(
  feed: Feed,
  symbol: string,
  { onGap, idleTimeoutMs }: StreamOptions,
): Observable<BittrexDelta> {
  const name = `deltas ${symbol}`;
  return feed.market(symbol, {
    ...{ name, onGap, idleTimeoutMs, codec: deltaCodec(symbol) },
    transform(deltas$) {
      const isNew = watchNonces({ name, notify: feed.notify, onGap });
      return deltas$.pipe(filter(({ nonce }) => isNew(nonce)));
    },
  });
}
