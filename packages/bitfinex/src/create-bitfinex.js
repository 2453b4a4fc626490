import { createClientGroup } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { tradingSymbol } from './arguments.js';
import { bookStream, rawBookStream } from './book.js';
import { candleStream } from './candles.js';
import { createFeed } from './feed.js';
import { tickerCodec } from './records.js';
import { tradeStream } from './trades.js';
function tickerStream(feed, symbol, options) {
    const { read } = tickerCodec(symbol);
    const codec = c.codec('ticker', (frame) => read(frame.body));
    const spec = { ...options, name: `ticker ${symbol}`, codec, replayLatest: true };
    return feed.stream({ channel: 'ticker', symbol }, spec);
}
/** A client of Bitfinex's public channels. It does no I/O until a stream is subscribed to. */
export function createBitfinex(options = {}) {
    const group = createClientGroup();
    const feed = createFeed(options, group);
    const method = (stream) => (symbol, own) => {
        const onGap = own?.onGap ?? options.onGap ?? 'notice';
        return stream(feed, tradingSymbol(symbol), { ...own, onGap });
    };
    return {
        status$: group.status$,
        notices$: group.notices$,
        close: group.close,
        ticker: method(tickerStream),
        trades: method(tradeStream),
        book: method(bookStream),
        rawBook: method(rawBookStream),
        candles: method(candleStream),
    };
}
