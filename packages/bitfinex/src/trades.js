import * as c from '@millrace/core/codecs';
import { joinTrades } from '@millrace/market';
import { filter } from 'rxjs';
import { tradeCodec } from './records.js';
export function tradeStream(feed, symbol, options) {
    const name = `trades ${symbol}`;
    const trade = tradeCodec(symbol);
    const snapshot = c.array(trade);
    const join = joinTrades({ ...options, name, notify: feed.notify });
    function readBatch(frame) {
        const { label, body } = frame;
        if (!label)
            return { trades: snapshot.read(body), isSnapshot: true };
        // Most trades come as `te` and again as `tu`. Reading both lets one stand in for the other.
        if (label === 'te' || label === 'tu')
            return { trades: [trade.read(body)], isSnapshot: false };
        return undefined;
    }
    return feed.stream({ channel: 'trades', symbol }, {
        ...options,
        name,
        key: String(options.history ?? true),
        handlesGaps: true,
        codec: c.codec('trades', readBatch),
        transform: (batches$, { resumed }) => batches$.pipe(filter(Boolean), join(resumed)),
    });
}
