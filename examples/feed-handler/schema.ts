/*
 * A stock tickerplant wants `time` and `sym` first, and puts its own time in front unless the
 * first column is a timespan. So `time` is the time of day, in UTC.
 */
export const TABLES = {
  book: {
    time: 'timespan',
    sym: 'symbol',
    bids: 'float[]',
    bsizes: 'float[]',
    asks: 'float[]',
    asizes: 'float[]',
  },
  trade: {
    time: 'timespan',
    sym: 'symbol',
    price: 'float',
    bid: 'float',
    ask: 'float',
    side: 'symbol',
    tid: 'long',
    size: 'float',
  },
} as const;
