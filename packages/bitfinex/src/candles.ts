import { reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import type { Candle } from '@millrace/market';
import { mergeMap, type Observable } from 'rxjs';
import { requireChoice } from './arguments.js';
import type { Feed } from './feed.js';
import { type DataFrame, isSnapshot } from './frames.js';
import { candleCodec } from './records.js';
import type { BitfinexCandleOptions } from './types.js';

const TIMEFRAMES = [
  '1m',
  '5m',
  '15m',
  '30m',
  '1h',
  '3h',
  '6h',
  '12h',
  '1D',
  '1W',
  '7D',
  '14D',
  '1M',
];
const REMEMBERED_CANDLES = 1000;

/** Each candle when it is new or has changed. A snapshot is an array, and an update is not. */
export function candleStream(
  feed: Feed,
  symbol: string,
  options: BitfinexCandleOptions,
): Observable<Candle> {
  const { history = true, onGap } = options;
  const timeframe = requireChoice('timeframe', options.timeframe ?? '1m', TIMEFRAMES);
  const name = `candles ${symbol} ${timeframe}`;
  const candle = candleCodec(symbol);
  const snapshot = c.array(candle);
  const shown = new Map<number, string>();
  let latest = -Infinity;
  let forgottenUpTo = -Infinity;

  function isNews({ time, open, high, low, close, volume }: Candle): boolean {
    const values = [open, high, low, close, volume].join();
    if (shown.get(time) === values) return false;
    shown.set(time, values);
    latest = Math.max(latest, time);
    for (const oldest of shown.keys()) {
      if (shown.size <= REMEMBERED_CANDLES) break;
      shown.delete(oldest);
      forgottenUpTo = Math.max(forgottenUpTo, oldest);
    }
    return true;
  }

  function follow(payload: Candle | Candle[], isOpening: boolean): Candle[] {
    const candles = [payload].flat().sort((a, b) => a.time - b.time);
    const isFirst = !shown.size;
    // Quiet intervals have no candle, so only an overlap can show that nothing was missed.
    if (isOpening && !isFirst && (candles[0]?.time ?? Infinity) > latest) {
      const message = "candles may be missing: the venue's recent ones do not reach the last seen";
      reportGap({ stream: name, message }, feed.notify, onGap);
    }
    if (!Array.isArray(payload)) return candles.filter(isNews);
    const news = candles.filter(({ time }) => time > forgottenUpTo).filter(isNews);
    return isFirst && !history ? news.slice(-1) : news;
  }

  return feed.stream(
    { channel: 'candles', key: `trade:${timeframe}:${symbol}` },
    {
      ...options,
      name,
      key: String(history),
      handlesGaps: true,
      codec: c.codec('candles', (frame) => {
        const { body } = frame as DataFrame;
        return isSnapshot(body) ? snapshot.read(body) : candle.read(body);
      }),
      transform(payloads$, { resumed }) {
        if (!resumed) {
          shown.clear();
          latest = forgottenUpTo = -Infinity;
        }
        return payloads$.pipe(mergeMap((payload, index) => follow(payload, index === 0)));
      },
    },
  );
}
