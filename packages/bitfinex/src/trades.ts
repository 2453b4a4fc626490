import * as c from '@millrace/core/codecs';
import { type HistoryOptions, joinTrades, type Trade, type TradeBatch } from '@millrace/market';
import { filter, type Observable } from 'rxjs';
import type { ChannelPool } from './channel-pool.js';
import type { DataFrame } from './frames.js';
import { tradeCodec } from './records.js';

/** Emits each trade once, oldest first, and fills an outage from the next snapshot. */
export function tradeStream(
  pool: ChannelPool,
  symbol: string,
  options: HistoryOptions,
): Observable<Trade> {
  const name = `trades ${symbol}`;
  const trade = tradeCodec(symbol);
  const snapshot = c.array(trade);
  const join = joinTrades({ ...options, name, notify: pool.notify });

  function readBatch(frame: unknown): TradeBatch | undefined {
    const { label, body } = frame as DataFrame;
    if (!label) return { trades: snapshot.read(body), isSnapshot: true };
    // Most trades come as `te` and again as `tu`. Both are read, in case one of them is damaged.
    if (label === 'te' || label === 'tu') return { trades: [trade.read(body)], isSnapshot: false };
    return undefined;
  }

  return pool.stream(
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
