import { boundedConcatMap, type MillraceError, type StreamOptions } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import type { Trade } from '@millrace/market';
import {
  catchError,
  concat,
  defer,
  EMPTY,
  filter,
  map,
  merge,
  NEVER,
  type Observable,
  of,
  tap,
} from 'rxjs';
import type { FetchTrades } from './backfill.js';
import type { Feed } from './feed.js';
import type { FeedFrame } from './frames.js';
import { heartbeatCodec, tradeCodec } from './records.js';

/** Evidence that the trade `id` has happened. A heartbeat gives no more than that. */
interface Sighting {
  readonly id: number;
  readonly trade?: Trade;
  readonly isLive?: boolean;
}

export interface TradeSources {
  readonly feed: Feed;
  readonly fetchTrades: FetchTrades;
  readonly maxBackfill: number;
}

/** Heartbeats reveal a lost trade that no other follows. Trades go on without them. */
function heartbeatSightings(feed: Feed, product: string): Observable<Sighting> {
  const name = `heartbeat ${product}`;
  const spec = { name, key: `${name} for trades`, handlesGaps: true, mayGoUnanswered: true };
  return feed.stream('heartbeat', product, { ...spec, codec: heartbeatCodec(product) }).pipe(
    map(({ lastTradeId }) => ({ id: Number(lastTradeId) })),
    // Coinbase sends 0 when it does not know the last trade, even for a product with millions.
    filter(({ id }) => id > 0),
    catchError(({ message }: Error) => {
      feed.socket.notify({ type: 'info', stream: name, message });
      return EMPTY;
    }),
  );
}

/** Trades in `trade_id` order, with holes filled over REST. `sequence` is no use here: it jumps. */
export function tradeStream(
  { feed, fetchTrades, maxBackfill }: TradeSources,
  product: string,
  options: StreamOptions,
): Observable<Trade> {
  const name = `trades ${product}`;
  const { notify } = feed.socket;
  const { read } = tradeCodec(product);
  /** The last id delivered or reported lost. It outlives connections. */
  let last: number | undefined;
  /** A baseline taken from a heartbeat may be ahead of the first match, or behind it. */
  let isProvisional = false;

  function skipTo(to: number, reason: string): void {
    const from = (last ?? to) + 1;
    if (from > to) return;
    last = to;
    const message = `trades ${from} to ${to} are lost: ${reason}`;
    reportGap({ stream: name, message, from, to }, notify, options.onGap);
  }

  function advance({ id }: Trade): void {
    skipTo(Number(id) - 1, 'REST does not have them');
    last = Number(id);
  }

  function fill(after: number, to: number): Observable<Trade> {
    const from = Math.max(after, to - maxBackfill) + 1;
    skipTo(from - 1, `more than maxBackfill (${maxBackfill}) were missed`);
    let reason = 'REST does not have them';
    const fetched$ = fetchTrades(product, from, to).pipe(
      catchError((error: unknown) => {
        const { code, message } = error as MillraceError;
        reason = message;
        return code === 'CLOSED' ? NEVER : EMPTY;
      }),
      tap((trade) => {
        advance(trade);
        const current = Number(trade.id);
        if (current !== to && (current - from) % 100) return;
        const message = `fetching trades ${from} to ${to}`;
        notify({ type: 'progress', stream: name, message, from, current, to });
      }),
    );
    return fetched$.pipe(tap({ complete: () => skipTo(to, reason) }));
  }

  function follow({ id, trade, isLive }: Sighting): Observable<Trade> {
    // `last_match` is from before the subscription, so nothing up to it is new.
    const correctsBaseline = isProvisional && !!trade && (!isLive || id <= (last ?? id));
    if (last === undefined || correctsBaseline) last = isLive ? id - 1 : id;
    else if (id > last) isProvisional = false;
    if (trade) isProvisional = false;
    if (id <= last) return EMPTY;
    if (!trade) return fill(last, id);
    const own$ = defer(() => {
      advance(trade);
      return of(trade);
    });
    return id === last + 1 ? own$ : concat(fill(last, id - 1), own$);
  }

  return feed.stream('matches', product, {
    ...options,
    name,
    handlesGaps: true,
    codec: c.codec('match', (input): Sighting => {
      const trade = read(input);
      return { id: Number(trade.id), trade, isLive: (input as FeedFrame).type === 'match' };
    }),
    transform(matches$, { resumed }) {
      if (!resumed) last = undefined;
      else if (last === undefined) {
        const message = 'interrupted before any trade id was known, so trades may be lost';
        reportGap({ stream: name, message }, notify, options.onGap);
      }
      isProvisional = last === undefined;
      // Pausing the socket for a backfill would hold up every other stream on it.
      return merge(matches$, heartbeatSightings(feed, product)).pipe(
        boundedConcatMap(follow, { pauseAt: Infinity }),
      );
    },
  });
}
