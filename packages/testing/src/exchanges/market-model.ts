import { invalidArgument } from '@millrace/core/internal';
import { createRandomWalk } from './random-walk.js';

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
  /** Whether this moment is inside `controls.losing`, when no frame may be sent. */
  readonly isLosing: () => boolean;
  readonly stop: () => void;
}

/** A market keeps at least this many of its latest trades, and at most twice as many. */
const KEPT_TRADES = 20_000;

interface Market {
  /** By price. */
  readonly bids: Map<number, SimulatedLevel>;
  readonly asks: Map<number, SimulatedLevel>;
  readonly trades: ModelTrade[];
}

/**
 * The true books and trades behind an exchange simulator, which puts each change on its own wire.
 */
export function createMarketModel(
  symbols: readonly string[],
  { stepMs, seed = 1 }: MarketSimulatorOptions,
  { onTrade, onLevel }: MarketEvents,
): MarketModel {
  const markets = new Map<string, Market>();
  for (const symbol of symbols) {
    markets.set(symbol, { bids: new Map(), asks: new Map(), trades: [] });
  }
  let isLosing = false;

  function marketOf(symbol: string): Market {
    const market = markets.get(symbol);
    if (!market) throw invalidArgument(`${symbol} is not among ${symbols.join(', ')}`);
    return market;
  }

  const trade: MarketControls['trade'] = (symbol, given = {}) => {
    const { trades } = marketOf(symbol);
    const { side = 'buy', price = '100', size = '1', time = Date.now() } = given;
    const made = { id: (trades.at(-1)?.id ?? 0) + 1, side, price, size, time };
    trades.push(made);
    if (trades.length > 2 * KEPT_TRADES) trades.splice(0, KEPT_TRADES);
    onTrade(symbol, made);
    return made.id;
  };

  const setLevel: MarketControls['setLevel'] = (symbol, side, price, size) => {
    const levels = marketOf(symbol)[side];
    if (Number(size)) levels.set(Number(price), { price, size });
    else levels.delete(Number(price));
    onLevel(symbol, side, { price, size });
  };

  function levels(symbol: string, side: 'bids' | 'asks'): SimulatedLevel[] {
    return [...marketOf(symbol)[side].values()];
  }

  function book(symbol: string): SimulatedBook {
    return {
      bids: levels(symbol, 'bids').sort((a, b) => Number(b.price) - Number(a.price)),
      asks: levels(symbol, 'asks').sort((a, b) => Number(a.price) - Number(b.price)),
    };
  }

  function losing(action: () => void): void {
    isLosing = true;
    try {
      action();
    } finally {
      isLosing = false;
    }
  }

  const step = createRandomWalk({ trade, setLevel, book, levels }, symbols, seed);
  const timer = stepMs ? setInterval(step, stepMs).unref() : undefined;
  return {
    symbols,
    trades: (symbol) => marketOf(symbol).trades,
    isLosing: () => isLosing,
    stop: () => clearInterval(timer),
    controls: { trade, setLevel, book, step, losing },
  };
}
