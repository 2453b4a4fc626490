import { reportGap } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import type { Candle } from '@millrace/market';
import { mergeMap, type Observable } from 'rxjs';
import { requireChoice } from './arguments.js';
import type { ChannelPool } from './channel-pool.js';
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

/** A snapshot is an array, and an update is one candle. */
type CandlePayload = Candle | Candle[];

/** The candles that a stream has seen, across reconnects. Bitfinex often repeats one unchanged. */
interface SeenCandles {
  /** Remembers a candle, and says whether it is new or has changed. */
  readonly add: (candle: Candle) => boolean;
  readonly isEmpty: () => boolean;
  readonly latestTime: () => number;
  /** Whether a candle is older than those that are remembered, and so may be a repeat. */
  readonly isForgotten: (candle: Candle) => boolean;
}

function createSeenCandles(): SeenCandles {
  const valuesByTime = new Map<number, string>();
  let latestTime = -Infinity;
  let forgottenUpTo = -Infinity;

  function forgetOldest(): void {
    for (const time of valuesByTime.keys()) {
      if (valuesByTime.size <= REMEMBERED_CANDLES) break;
      valuesByTime.delete(time);
      forgottenUpTo = Math.max(forgottenUpTo, time);
    }
  }

  return {
    add({ time, open, high, low, close, volume }) {
      const values = [open, high, low, close, volume].join();
      if (valuesByTime.get(time) === values) return false;
      valuesByTime.set(time, values);
      latestTime = Math.max(latestTime, time);
      forgetOldest();
      return true;
    },
    isEmpty: () => valuesByTime.size === 0,
    latestTime: () => latestTime,
    isForgotten: ({ time }) => time <= forgottenUpTo,
  };
}

function payloadCodec(symbol: string): c.DirectCodec<CandlePayload> {
  const candle = candleCodec(symbol);
  const snapshot = c.array(candle);
  return c.codec('candles', (frame) => {
    const { body } = frame as DataFrame;
    return isSnapshot(body) ? snapshot.read(body) : candle.read(body);
  });
}

/** Emits each candle when it is new or has changed, and fills an outage from the next snapshot. */
export function candleStream(
  pool: ChannelPool,
  symbol: string,
  options: BitfinexCandleOptions,
): Observable<Candle> {
  const { history = true, onGap } = options;
  const timeframe = requireChoice('timeframe', options.timeframe ?? '1m', TIMEFRAMES);
  const name = `candles ${symbol} ${timeframe}`;
  let seen = createSeenCandles();

  /** Quiet intervals have no candle, so only an overlap can show that nothing was missed. */
  function reportGapUnlessOverlapping(oldest: Candle | undefined): void {
    if (oldest && oldest.time <= seen.latestTime()) return;
    const message = "candles may be missing: the venue's recent ones do not reach the last seen";
    reportGap({ stream: name, message }, pool.notify, onGap);
  }

  function changedCandles(payload: CandlePayload, isFirstOfSubscription: boolean): Candle[] {
    const candles = [payload].flat().sort((a, b) => a.time - b.time);
    const isFirstOfStream = seen.isEmpty();
    if (isFirstOfSubscription && !isFirstOfStream) reportGapUnlessOverlapping(candles[0]);
    if (!Array.isArray(payload)) return candles.filter(seen.add);

    const changed = candles.filter((candle) => !seen.isForgotten(candle)).filter(seen.add);
    return isFirstOfStream && !history ? changed.slice(-1) : changed;
  }

  return pool.stream(
    { channel: 'candles', key: `trade:${timeframe}:${symbol}` },
    {
      ...options,
      name,
      key: String(history),
      handlesGaps: true,
      codec: payloadCodec(symbol),
      transform(payloads$, { resumed }) {
        if (!resumed) seen = createSeenCandles();
        return payloads$.pipe(mergeMap((payload, index) => changedCandles(payload, index === 0)));
      },
    },
  );
}
