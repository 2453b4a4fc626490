// Parses the feed's frames, and tells which channel each belongs to.
import { parseJson } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { matchSingleChange } from './single-change.js';

export type FeedFrame = Readonly<Record<string, unknown>>;

const DAMAGED_BOOK_FRAME = /"type":\s*"(?:l2update|snapshot)".*?"product_id":\s*"([^"]+)"/;
/** The type and the product come first in a frame, and a snapshot can take megabytes. */
const SEARCHED_LENGTH = 1000;

export function parseFrame(text: string): FeedFrame {
  const singleChange = matchSingleChange(text);
  if (singleChange) return singleChange;
  try {
    const frame = parseJson(text);
    return c.isObject(frame) ? frame : c.reject('an object', frame);
  } catch (error) {
    const product = DAMAGED_BOOK_FRAME.exec(text.slice(0, SEARCHED_LENGTH))?.[1];
    if (product === undefined) throw error;
    // Book frames are not numbered, so only an unreadable update can tell the book of its loss.
    return { type: 'l2update', product_id: product };
  }
}

/** The channel of a frame on the socket that carries everything but `full`. */
export function marketChannelOf({ type }: FeedFrame): string | undefined {
  if (type === 'l2update' || type === 'snapshot') return 'level2';
  if (type === 'match' || type === 'last_match') return 'matches';
  if (type === 'ticker' || type === 'heartbeat') return type;
  return undefined;
}

/** The same for the socket of `full`. Unknown types belong to it too, as they use up sequence numbers. */
export function fullChannelOf({ type, product_id }: FeedFrame): string | undefined {
  return type === 'heartbeat' || product_id === undefined ? undefined : 'full';
}
