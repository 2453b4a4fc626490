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

interface Tally {
  readonly candle: Candle;
  readonly openedAt: number;
  readonly closedAt: number;
}

interface Series {
  readonly tallies: Map<number, Tally>;
  latest: number;
}

function include(tally: Tally | undefined, trade: Trade, start: number): Tally {
  const { venue, symbol, price, size, time } = trade;
  const { open = price, high = price, low = price, close = price } = tally?.candle ?? {};
  const { openedAt = time, closedAt = time } = tally ?? {};
  return {
    openedAt: Math.min(openedAt, time),
    closedAt: Math.max(closedAt, time),
    candle: {
      ...{ venue, symbol, time: start },
      open: time < openedAt ? price : open,
      high: compareDecimals(price, high) > 0 ? price : high,
      low: compareDecimals(price, low) < 0 ? price : low,
      close: time >= closedAt ? price : close,
      volume: addDecimals(tally?.candle.volume ?? '0', size),
    },
  };
}

/**
 * Makes exact candles by the trades' own times, for each market separately. A candle is finished
 * by a trade of a later interval, or by completion. A late trade emits its candle again, amended.
 */
export function toCandles(options: CandleOptions): OperatorFunction<Trade, Candle> {
  const { intervalMs, updates = false, maxLateIntervals = 1000 } = options;
  requireAtLeast(1, { intervalMs: Number.isFinite(intervalMs) ? intervalMs : 0 });
  requireAtLeast(0, { maxLateIntervals });
  const current = ({ tallies, latest }: Series): Candle[] => {
    const tally = tallies.get(latest);
    return tally && !updates ? [tally.candle] : [];
  };

  function add(series: Series, trade: Trade): Candle[] {
    const { tallies, latest } = series;
    const start = Math.floor(trade.time / intervalMs) * intervalMs;
    const horizon = Math.max(start, latest) - maxLateIntervals * intervalMs;
    if (start < horizon) {
      const summary = `Trade ${trade.id} is over ${maxLateIntervals} intervals late`;
      throw new MillraceError('LIMIT_EXCEEDED', summary, { hint: 'Raise `maxLateIntervals`.' });
    }
    const due = start > latest ? current(series) : [];
    const tally = include(tallies.get(start), trade, start);
    tallies.set(start, tally);
    series.latest = Math.max(start, latest);
    for (const time of tallies.keys()) {
      if (time >= horizon) break;
      tallies.delete(time);
    }
    return updates || start < latest ? [tally.candle] : due;
  }

  return (trades$) =>
    defer(() => {
      const markets = new Map<string, Series>();
      return trades$.pipe(
        mergeMap((trade) => {
          const key = `${trade.venue} ${trade.symbol}`;
          const series = markets.get(key) ?? { tallies: new Map(), latest: -Infinity };
          markets.set(key, series);
          return add(series, trade);
        }),
        concatWith(defer(() => [...markets.values()].flatMap(current))),
      );
    });
}
