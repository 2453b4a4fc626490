import { MillraceError } from '@millrace/core';
const MAX_TRADES = 20_000;
const TICKS_A_SIDE = 40;
/** The truth behind a simulator, kept as plainly as possible. */
export function createMarketModel(symbols, { stepMs, seed = 1 }, { onTrade, onLevel }) {
    const markets = new Map(symbols.map((symbol, index) => [
        symbol,
        {
            bids: new Map(),
            asks: new Map(),
            trades: [],
            middle: Math.round(120_000 / 20 ** index) + 200,
        },
    ]));
    let losing = false;
    let state = Math.abs(Math.trunc(seed)) % 2_147_483_647 || 1;
    const random = (below) => (state = (state * 48_271) % 2_147_483_647) % below;
    function marketOf(symbol) {
        const market = markets.get(symbol);
        if (market)
            return market;
        throw new MillraceError('INVALID_ARGUMENT', `${symbol} is not among ${symbols.join(', ')}`);
    }
    const trade = (symbol, given = {}) => {
        const { trades } = marketOf(symbol);
        const { side = 'buy', price = '100', size = '1', time = Date.now() } = given;
        const made = { id: (trades.at(-1)?.id ?? 0) + 1, side, price, size, time };
        if (trades.push(made) > 2 * MAX_TRADES)
            trades.splice(0, MAX_TRADES);
        onTrade(symbol, made);
        return made.id;
    };
    const setLevel = (symbol, side, price, size) => {
        const levels = marketOf(symbol)[side];
        if (Number(size))
            levels.set(Number(price), { price, size });
        else
            levels.delete(Number(price));
        onLevel(symbol, side, { price, size });
    };
    function book(symbol) {
        const { bids, asks } = marketOf(symbol);
        return {
            bids: [...bids].sort(([a], [b]) => b - a).map(([, level]) => level),
            asks: [...asks].sort(([a], [b]) => a - b).map(([, level]) => level),
        };
    }
    function move(market, symbol) {
        const randomSize = () => String((1 + random(30_000)) / 10_000);
        if (!random(4))
            market.middle = Math.max(2 * TICKS_A_SIDE, market.middle + random(3) - 1);
        for (const side of ['bids', 'asks']) {
            const direction = side === 'bids' ? -1 : 1;
            const priceAt = (ticks) => String((market.middle + direction * ticks) / 2);
            for (const [value, { price }] of [...market[side]]) {
                const ticks = direction * (value * 2 - market.middle);
                if (ticks < 1 || ticks > TICKS_A_SIDE)
                    setLevel(symbol, side, price, '0');
            }
            const changes = market[side].size ? 2 : 2 * TICKS_A_SIDE;
            for (let count = 0; count < changes; count++) {
                setLevel(symbol, side, priceAt(1 + random(TICKS_A_SIDE)), randomSize());
            }
        }
        if (random(2))
            return;
        const side = random(2) ? 'buy' : 'sell';
        const price = book(symbol)[side === 'buy' ? 'asks' : 'bids'][0]?.price;
        trade(symbol, { side, price, size: randomSize() });
    }
    const step = () => markets.forEach(move);
    const timer = stepMs ? setInterval(step, stepMs).unref() : undefined;
    return {
        symbols,
        trades: (symbol) => marketOf(symbol).trades,
        isLosing: () => losing,
        stop: () => clearInterval(timer),
        controls: {
            ...{ trade, setLevel, book, step },
            losing(action) {
                losing = true;
                try {
                    action();
                }
                finally {
                    losing = false;
                }
            },
        },
    };
}
