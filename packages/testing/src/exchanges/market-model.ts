import { MillraceError } from '@millrace/core';

export type SimulatedSide = 'buy' | 'sell';

/** What a test may say about a trade. The rest is made up. */
export interface SimulatedTrade {
  /** The taker's side. Default `'buy'`. */
  readonly side?: SimulatedSide;
  /** Default `'100'`. */
  readonly price?: string;
  /** Default `'1'`. */
  readonly size?: string;
  /** Unix milliseconds. Default: now. */
  readonly time?: number;
}

export interface SimulatedLevel {
  readonly price: string;
  readonly size: string;
}

export interface SimulatedBook {
  readonly bids: SimulatedLevel[];
  readonly asks: SimulatedLevel[];
}

export interface MarketSimulatorOptions {
  /** The markets that exist. Each starts with an empty book and no trades. */
  readonly symbols?: readonly string[] | undefined;
  /** Calls `step()` this often, for a demo or a soak. By default nothing moves by itself. */
  readonly stepMs?: number | undefined;
  /** Seeds `step()`. Default 1. */
  readonly seed?: number | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

/** The controls that every exchange simulator has. */
export interface MarketControls {
  /** Makes a trade, and gives its id. */
  readonly trade: (symbol: string, trade?: SimulatedTrade) => number;
  /** Sets the total size at a price. Zero removes the level. */
  readonly setLevel: (symbol: string, side: 'bids' | 'asks', price: string, size: string) => void;
  /** The true book, best first, to compare a client's with. */
  readonly book: (symbol: string) => SimulatedBook;
  /** Moves every market at random: a few levels, and sometimes a trade. */
  readonly step: () => void;
  /** Runs `action` while every frame that it causes is lost on the way. */
  readonly losing: (action: () => void) => void;
}

export type ModelTrade = Required<SimulatedTrade> & { readonly id: number };

/** Told of each change, to put it on the wire. */
export interface MarketEvents {
  readonly onTrade: (symbol: string, trade: ModelTrade) => void;
  readonly onLevel: (symbol: string, side: 'bids' | 'asks', level: SimulatedLevel) => void;
}

export interface MarketModel {
  readonly controls: MarketControls;
  readonly symbols: readonly string[];
  /** The latest trades, oldest first. */
  readonly trades: (symbol: string) => readonly ModelTrade[];
  readonly isLosing: () => boolean;
  readonly stop: () => void;
}

const MAX_TRADES = 20_000;
const TICKS_A_SIDE = 40;

interface MarketState {
  readonly bids: Map<number, SimulatedLevel>;
  readonly asks: Map<number, SimulatedLevel>;
  readonly trades: ModelTrade[];
  /** In ticks of 0.5. */
  middle: number;
}

/** The truth behind a simulator, kept as plainly as possible. */
export function createMarketModel(
  symbols: readonly string[],
  { stepMs, seed = 1 }: MarketSimulatorOptions,
  { onTrade, onLevel }: MarketEvents,
): MarketModel {
  const markets = new Map<string, MarketState>(
    symbols.map((symbol, index) => [
      symbol,
      {
        bids: new Map(),
        asks: new Map(),
        trades: [],
        middle: Math.round(120_000 / 20 ** index) + 200,
      },
    ]),
  );
  let losing = false;
  let state = Math.abs(Math.trunc(seed)) % 2_147_483_647 || 1;
  const random = (below: number): number => (state = (state * 48_271) % 2_147_483_647) % below;

  function marketOf(symbol: string): MarketState {
    const market = markets.get(symbol);
    if (market) return market;
    throw new MillraceError('INVALID_ARGUMENT', `${symbol} is not among ${symbols.join(', ')}`);
  }

  const trade: MarketControls['trade'] = (symbol, given = {}) => {
    const { trades } = marketOf(symbol);
    const { side = 'buy', price = '100', size = '1', time = Date.now() } = given;
    const made = { id: (trades.at(-1)?.id ?? 0) + 1, side, price, size, time };
    if (trades.push(made) > 2 * MAX_TRADES) trades.splice(0, MAX_TRADES);
    onTrade(symbol, made);
    return made.id;
  };

  const setLevel: MarketControls['setLevel'] = (symbol, side, price, size) => {
    const levels = marketOf(symbol)[side];
    if (Number(size)) levels.set(Number(price), { price, size });
    else levels.delete(Number(price));
    onLevel(symbol, side, { price, size });
  };

  function book(symbol: string): SimulatedBook {
    const { bids, asks } = marketOf(symbol);
    return {
      bids: [...bids].sort(([a], [b]) => b - a).map(([, level]) => level),
      asks: [...asks].sort(([a], [b]) => a - b).map(([, level]) => level),
    };
  }

  function move(market: MarketState, symbol: string): void {
    const randomSize = (): string => String((1 + random(30_000)) / 10_000);
    if (!random(4)) market.middle = Math.max(2 * TICKS_A_SIDE, market.middle + random(3) - 1);
    for (const side of ['bids', 'asks'] as const) {
      const direction = side === 'bids' ? -1 : 1;
      const priceAt = (ticks: number): string => String((market.middle + direction * ticks) / 2);
      for (const [value, { price }] of [...market[side]]) {
        const ticks = direction * (value * 2 - market.middle);
        if (ticks < 1 || ticks > TICKS_A_SIDE) setLevel(symbol, side, price, '0');
      }
      const changes = market[side].size ? 2 : 2 * TICKS_A_SIDE;
      for (let count = 0; count < changes; count++) {
        setLevel(symbol, side, priceAt(1 + random(TICKS_A_SIDE)), randomSize());
      }
    }
    if (random(2)) return;
    const side = random(2) ? 'buy' : 'sell';
    const price = book(symbol)[side === 'buy' ? 'asks' : 'bids'][0]?.price;
    trade(symbol, { side, price, size: randomSize() });
  }

  const step = (): void => markets.forEach(move);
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
        } finally {
          losing = false;
        }
      },
    },
  };
}
