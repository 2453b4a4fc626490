import * as c from '@millrace/core/codecs';
import { decimal } from '@millrace/market';
const venue = 'bitfinex';
/** Reads an array whose items are the fields of `T`, in order. Further items are ignored. */
export function row(name, fields) {
    const keys = Object.keys(fields);
    const { read } = c.object(name, fields);
    return c.codec(name, (input) => {
        if (!Array.isArray(input))
            return c.reject('an array', input);
        const named = {};
        keys.forEach((key, index) => (named[key] = input[index]));
        return read(named);
    });
}
export const id = /* @__PURE__ */ c.map(c.string, (text) => /^\d{1,40}$/.test(text) ? text : c.reject('an id', text));
export const unsigned = (amount) => (amount[0] === '-' ? amount.slice(1) : amount);
export function tickerCodec(symbol) {
    const maybeDecimal = c.optional(decimal);
    const fields = row('ticker', {
        bid: decimal,
        bidSize: maybeDecimal,
        ask: decimal,
        askSize: maybeDecimal,
        change: maybeDecimal,
        changeRelative: maybeDecimal,
        last: decimal,
        volume: maybeDecimal,
        high: maybeDecimal,
        low: maybeDecimal,
    });
    return c.map(fields, (ticker) => ({ venue, symbol, ...ticker }));
}
export function tradeCodec(symbol) {
    const fields = row('trade', {
        id,
        time: c.integer,
        amount: decimal,
        price: decimal,
    });
    return c.map(fields, ({ id, time, amount, price }) => ({
        ...{ venue, symbol, id, time },
        side: amount[0] === '-' ? 'sell' : 'buy',
        price,
        size: unsigned(amount),
    }));
}
export function candleCodec(symbol) {
    // The close comes second, not last as is customary.
    const fields = row('candle', {
        time: c.integer,
        open: decimal,
        close: decimal,
        high: decimal,
        low: decimal,
        volume: decimal,
    });
    return c.map(fields, (candle) => ({ venue, symbol, ...candle }));
}
