import { parseJson } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { BookSide, Level } from '@millrace/market';

export type FeedFrame = Readonly<Record<string, unknown>>;

/** An `l2update` of one change, which needs no further checking. */
export class LoneChange {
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

/** Nearly all of `level2`. One match is faster than parsing it, let alone checking it after. */
const LONE_CHANGE =
  /^\{"type":"l2update","product_id":"([\w-]+)","changes":\[\["(?:(b)uy|sell)","(\d{1,40}(?:\.\d{1,40})?)","(\d{1,40}(?:\.\d{1,40})?)"\]\],"time":"[\w:.-]*"\}$/;
const DAMAGED_BOOK_FRAME = /"type":\s*"(?:l2update|snapshot)".*?"product_id":\s*"([^"]+)"/;

export function parseFrame(text: string): FeedFrame {
  const lone = LONE_CHANGE.exec(text);
  if (lone) {
    const level = { price: lone[3] as string, size: lone[4] as string };
    return new LoneChange(lone[1] as string, lone[2] ? 'bids' : 'asks', level);
  }
  try {
    const frame = parseJson(text);
    return c.isObject(frame) ? frame : c.reject('an object', frame);
  } catch (error) {
    // Book frames have no sequence, so this is the only chance to tell a book that it missed one.
    const product = DAMAGED_BOOK_FRAME.exec(text.slice(0, 1000))?.[1];
    if (product === undefined) throw error;
    return { type: 'l2update', product_id: product };
  }
}
