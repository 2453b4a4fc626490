/**
 * Moves made-up markets at random. Users' tests rely on what a seed gives, so the order in which
 * numbers are drawn here must not change.
 */
import type { MarketControls, SimulatedLevel } from './market-model.js';

/** Gives a whole number from 0 up to, but not including, `limit`. */
type Random = (limit: number) => number;

interface Markets extends Pick<MarketControls, 'trade' | 'setLevel' | 'book'> {
  /** A copy of one side's levels, in the order in which they were added. */
  readonly levels: (symbol: string, side: 'bids' | 'asks') => SimulatedLevel[];
}

const TICKS_PER_UNIT = 2;
/** How far from the middle price a level may be. */
const MAX_TICKS_AWAY = 40;

/** Park and Miller's "minimal standard" generator. */
function createRandom(seed: number): Random {
  const modulus = 2_147_483_647;
  let state = Math.abs(Math.trunc(seed)) % modulus || 1;
  return (limit) => {
    state = (state * 48_271) % modulus;
    return state % limit;
  };
}

/** Returns the function that moves each market by one step. */
export function createRandomWalk(
  markets: Markets,
  symbols: readonly string[],
  seed: number,
): () => void {
  const random = createRandom(seed);
  const randomSize = (): string => String((1 + random(30_000)) / 10_000);
  /** In ticks. The first market starts near 60,000, and each next one near a twentieth of that. */
  const middles = new Map(
    symbols.map((symbol, index) => [symbol, Math.round(120_000 / 20 ** index) + 200]),
  );

  /** One step in four, the middle moves a tick down, a tick up, or not at all. */
  function drift(middle: number): number {
    if (random(4) !== 0) return middle;
    return Math.max(2 * MAX_TICKS_AWAY, middle + random(3) - 1);
  }

  /** Removes the levels that are out of range of the middle, then sets a few within it. */
  function moveSide(symbol: string, side: 'bids' | 'asks', middle: number): void {
    const direction = side === 'bids' ? -1 : 1;
    for (const { price } of markets.levels(symbol, side)) {
      const ticksAway = direction * (Number(price) * TICKS_PER_UNIT - middle);
      if (ticksAway < 1 || ticksAway > MAX_TICKS_AWAY) markets.setLevel(symbol, side, price, '0');
    }
    const isEmpty = markets.levels(symbol, side).length === 0;
    const changes = isEmpty ? 2 * MAX_TICKS_AWAY : 2;
    for (let count = 0; count < changes; count++) {
      const ticksAway = 1 + random(MAX_TICKS_AWAY);
      const price = (middle + direction * ticksAway) / TICKS_PER_UNIT;
      markets.setLevel(symbol, side, String(price), randomSize());
    }
  }

  function tradeAtBestPrice(symbol: string): void {
    const side = random(2) === 0 ? 'sell' : 'buy';
    const { bids, asks } = markets.book(symbol);
    const [best] = side === 'buy' ? asks : bids;
    markets.trade(symbol, { side, price: best?.price, size: randomSize() });
  }

  return () => {
    for (const [symbol, before] of middles) {
      const middle = drift(before);
      middles.set(symbol, middle);
      moveSide(symbol, 'bids', middle);
      moveSide(symbol, 'asks', middle);
      if (random(2) === 0) tradeAtBestPrice(symbol);
    }
  };
}
