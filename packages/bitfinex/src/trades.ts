import * as c from '@millrace/core/codecs';
import { type HistoryOptions, joinTrades, type Trade, type TradeBatch } from '@millrace/market';
import { filter, type Observable } from 'rxjs';
import type { Feed } from './feed.js';
import type { DataFrame } from './frames.js';
import { tradeCodec } from './records.js';

export function tradeStream(
  feed: Feed,
  symbol: string,
  options: HistoryOptions,
): Observable<Trade> {
  const name = `trades ${symbol}`;
  const trade = tradeCodec(symbol);
  const snapshot = c.array(trade);
  const join = joinTrades({ ...options, name, notify: feed.notify });

  function readBatch(frame: unknown): TradeBatch | undefined {
    const { label, body } = frame as DataFrame;
    if (!label) return { trades: snapshot.read(body), isSnapshot: true };
    // Most trades come as `te` and again as `tu`. Reading both lets one stand in for the other.
    if (label === 'te' || label === 'tu') return { trades: [trade.read(body)], isSnapshot: false };
    return undefined;
  }

  return feed.stream(
    { channel: 'trades', symbol },
    {
      ...options,
      name,
      key: String(options.history ?? true),
      handlesGaps: true,
      codec: c.codec('trades', readBatch),
      transform: (batches$, { resumed }) => batches$.pipe(filter(Boolean), join(resumed)),
    },
  );
}
