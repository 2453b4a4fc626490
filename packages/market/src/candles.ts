import { MillraceError } from '@millrace/core';
import { requireAtLeast } from '@millrace/core/provider';
import { concatWith, defer, mergeMap, type OperatorFunction } from 'rxjs';
import { addDecimals, compareDecimals } from './decimal.js';
import type { Candle, Trade } from './types.js';

export interface CandleOptions {
  /** The length of a candle. Intervals are aligned to the Unix epoch. */
  readonly intervalMs: number;
  /** Emits the unfinished candle after every trade. Default `false`: only finished ones. */
  readonly updates?: boolean | undefined;
  /** How many intervals late a trade may be; a later one is `LIMIT_EXCEEDED`. Default 1,000. */
  readonly maxLateIntervals?: number | undefined;
}

/** A candle with the times of its first and last trades, which a late trade is compared with. */
interface TimedCandle {
  readonly candle: Candle;
  readonly firstTradeTime: number;
  readonly lastTradeTime: number;
}

/** The candles of one market that a trade may still amend. */
interface CandleSeries {
  readonly byStart: Map<number, TimedCandle>;
  latestStart: number;
}

/** A candle with no volume yet, at the price and time of the trade that opens it. */
function openCandle({ venue, symbol, price, time }: Trade, start: number): TimedCandle {
  const prices = { open: price, high: price, low: price, close: price };
  const candle = { venue, symbol, time: start, ...prices, volume: '0' };
  return { candle, firstTradeTime: time, lastTradeTime: time };
}

function withTrade(before: TimedCandle, trade: Trade): TimedCandle {
  const { venue, symbol, price, size, time } = trade;
  const { candle, firstTradeTime, lastTradeTime } = before;
  return {
    firstTradeTime: Math.min(firstTradeTime, time),
    lastTradeTime: Math.max(lastTradeTime, time),
    candle: {
      venue,
      symbol,
      time: candle.time,
      open: time < firstTradeTime ? price : candle.open,
      high: compareDecimals(price, candle.high) > 0 ? price : candle.high,
      low: compareDecimals(price, candle.low) < 0 ? price : candle.low,
      close: time >= lastTradeTime ? price : candle.close,
      volume: addDecimals(candle.volume, size),
    },
  };
}

function forgetBefore({ byStart }: CandleSeries, earliestStart: number): void {
  for (const start of byStart.keys()) {
    if (start >= earliestStart) break;
    byStart.delete(start);
  }
}

/**
 * Makes exact candles by the trades' own times, for each market separately. A candle is finished
 * by a trade of a later interval, or by completion. A late trade emits its candle again, amended.
 */
export function toCandles(options: CandleOptions): OperatorFunction<Trade, Candle> {
  const { intervalMs, updates = false, maxLateIntervals = 1000 } = options;
  // `requireAtLeast` allows `Infinity` and `undefined`, so 0 stands in for them to be refused.
  requireAtLeast(1, { intervalMs: Number.isFinite(intervalMs) ? intervalMs : 0 });
  requireAtLeast(0, { maxLateIntervals });

  /** The latest candle, which is held back until it is finished unless `updates` is set. */
  function heldBack({ byStart, latestStart }: CandleSeries): Candle[] {
    const latest = byStart.get(latestStart);
    return latest && !updates ? [latest.candle] : [];
  }

  /** Adds a trade to its candle, and gives the candles that are to be emitted. */
  function addTrade(series: CandleSeries, trade: Trade): Candle[] {
    const { byStart, latestStart } = series;
    const start = Math.floor(trade.time / intervalMs) * intervalMs;
    const earliestStart = Math.max(start, latestStart) - maxLateIntervals * intervalMs;
    if (start < earliestStart) {
      const summary = `Trade ${trade.id} is over ${maxLateIntervals} intervals late`;
      throw new MillraceError('LIMIT_EXCEEDED', summary, { hint: 'Raise `maxLateIntervals`.' });
    }
    const finished = start > latestStart ? heldBack(series) : [];
    const updated = withTrade(byStart.get(start) ?? openCandle(trade, start), trade);
    byStart.set(start, updated);
    series.latestStart = Math.max(start, latestStart);
    forgetBefore(series, earliestStart);

    const isLate = start < latestStart;
    return updates || isLate ? [updated.candle] : finished;
  }

  return (trades$) =>
    defer(() => {
      const markets = new Map<string, CandleSeries>();
      return trades$.pipe(
        mergeMap((trade) => {
          const key = `${trade.venue} ${trade.symbol}`;
          const series = markets.get(key) ?? { byStart: new Map(), latestStart: -Infinity };
          markets.set(key, series);
          return addTrade(series, trade);
        }),
        concatWith(defer(() => [...markets.values()].flatMap(heldBack))),
      );
    });
}
