/*
 * This file exists only for speed. Nearly every `level2` frame holds one change, always in the same
 * layout, and one regular expression both parses and checks such a frame.
 *
 * With the general parser alone, the Coinbase replay of `pnpm bench:books` takes about 1.4 times the
 * CPU time. To measure that, leave out the call of `matchSingleChange` in frames.ts.
 */
import type { BookSide, Level } from '@millrace/market';

/** An `l2update` of one change, which needs no further checking. It is a class so that no JSON can pass for it. */
export class SingleChange {
  readonly [field: string]: unknown;
  readonly type = 'l2update';
  readonly product_id: string;
  readonly side: BookSide;
  readonly level: Level;

  constructor(product: string, side: BookSide, level: Level) {
    this.product_id = product;
    this.side = side;
    this.level = level;
  }
}

/**
 * Matches `{"type":"l2update","product_id":"BTC-USD","changes":[["buy","1.5","2"]],"time":"…"}`.
 * Its groups are the product, a `b` if the side is `buy`, the price and the size.
 */
const SINGLE_CHANGE =
  /^\{"type":"l2update","product_id":"([\w-]+)","changes":\[\["(?:(b)uy|sell)","(\d{1,40}(?:\.\d{1,40})?)","(\d{1,40}(?:\.\d{1,40})?)"\]\],"time":"[\w:.-]*"\}$/;

/** Gives `undefined` for any other frame, which is left to the general parser. */
export function matchSingleChange(text: string): SingleChange | undefined {
  const match = SINGLE_CHANGE.exec(text);
  if (!match) return undefined;
  const product = match[1] as string;
  const side = match[2] ? 'bids' : 'asks';
  const level = { price: match[3] as string, size: match[4] as string };
  return new SingleChange(product, side, level);
}
