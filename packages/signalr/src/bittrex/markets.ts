// One market's streams: its book, its trades and its raw deltas.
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
import type { BittrexHub } from './bittrex-hub.js';
import { createNonceFilter } from './nonce-filter.js';
import { deltaCodec, type MarketState, stateCodec } from './records.js';
import { sequenceDeltas, type SnapshotOrDelta } from './sequence-deltas.js';
import type { BittrexDelta } from './types.js';

/** Queries the market's state, and emits it and then the deltas that follow on from it. */
function snapshotThenDeltas(
  hub: BittrexHub,
  session: Connection<SessionMessage>,
  symbol: string,
  deltas$: Observable<BittrexDelta>,
): Observable<SnapshotOrDelta<MarketState, BittrexDelta>> {
  const snapshot$ = hub.queryState(session, symbol).pipe(decode(stateCodec(symbol)));
  return sequenceDeltas(snapshot$, deltas$);
}

export function bookStream(
  hub: BittrexHub,
  symbol: string,
  { depth, onGap, idleTimeoutMs }: BookOptions,
): Observable<Book> {
  const spec = keepBook<SessionMessage>({
    name: `book ${symbol}`,
    notify: hub.notify,
    onGap,
    build: (payloads$, book, session) =>
      snapshotThenDeltas(hub, session, symbol, payloads$.pipe(decode(deltaCodec(symbol)))).pipe(
        map((update) => {
          const { bids, asks } = 'delta' in update ? update.delta : update.snapshot;
          for (const { price, size } of bids) book.set('bids', { price, size });
          for (const { price, size } of asks) book.set('asks', { price, size });
        }),
      ),
  });
  return hub.market(symbol, { ...spec, idleTimeoutMs }).pipe(topLevels(depth));
}

/** Trade ids skip, so only nonces show a loss. The 100 trades of a new snapshot then fill it. */
export function tradeStream(
  hub: BittrexHub,
  symbol: string,
  { history = true, onGap, idleTimeoutMs }: HistoryOptions,
): Observable<Trade> {
  const name = `trades ${symbol}`;
  const join = joinTrades({ name, notify: hub.notify, onGap, history });
  return hub.market(symbol, {
    name,
    key: `${name} ${history}`,
    onGap,
    idleTimeoutMs,
    handlesGaps: true,
    codec: deltaCodec(symbol),
    transform: (deltas$, { connection, resumed }) =>
      snapshotThenDeltas(hub, connection, symbol, deltas$).pipe(
        map((update) =>
          'delta' in update
            ? { trades: update.delta.trades, isSnapshot: false }
            : { trades: update.snapshot.trades, isSnapshot: true },
        ),
        join(resumed),
      ),
  });
}

export function deltaStream(
  hub: BittrexHub,
  symbol: string,
  { onGap, idleTimeoutMs }: StreamOptions,
): Observable<BittrexDelta> {
  const name = `deltas ${symbol}`;
  return hub.market(symbol, {
    name,
    onGap,
    idleTimeoutMs,
    codec: deltaCodec(symbol),
    transform(deltas$) {
      const isNew = createNonceFilter({ name, notify: hub.notify, onGap });
      return deltas$.pipe(filter(({ nonce }) => isNew(nonce)));
    },
  });
}
