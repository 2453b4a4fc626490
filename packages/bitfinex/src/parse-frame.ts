import { parseJson, parseJsonVerbatim } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { BitfinexFrame, ControlFrame, DataFrame } from './frames.js';
import { scanBookFrame } from './scan-book-frame.js';

const LEADING_CHANNEL_ID = /^\[(\d{1,15}),/;

function toSequence(item: unknown): number | undefined {
  const sequence = typeof item === 'string' ? Number(item) : NaN;
  return Number.isSafeInteger(sequence) ? sequence : undefined;
}

function dataFrame(chanId: number, label?: string, body?: unknown, sequence?: unknown): DataFrame {
  return {
    event: undefined,
    chanId,
    label,
    body,
    sequence: toSequence(sequence),
    hasPlainRows: false,
  };
}

/**
 * Reads `[chanId, body, sequence]`, `[chanId, 'hb', sequence]` or `[chanId, label, body, sequence]`.
 * Positions are counted from the front, since Bitfinex may add trailing fields.
 */
function toDataFrame(items: unknown[]): DataFrame {
  const [first, second, third, fourth] = items;
  const chanId = c.integer.read(first);
  if (typeof second !== 'string') return dataFrame(chanId, undefined, second, third);
  if (second === 'hb') return dataFrame(chanId, second, undefined, third);
  return dataFrame(chanId, second, third, fourth);
}

function parseDataFrame(text: string): DataFrame {
  try {
    return toDataFrame(parseJsonVerbatim(text) as unknown[]);
  } catch (error) {
    const chanId = LEADING_CHANNEL_ID.exec(text)?.[1];
    if (chanId === undefined) throw error;
    // A damaged frame is passed on without a body, so that its channel learns of the loss.
    return dataFrame(Number(chanId));
  }
}

function parseControlFrame(text: string): ControlFrame {
  const frame = parseJson(text);
  if (c.isObject(frame) && typeof frame.event === 'string') return frame as ControlFrame;
  return c.reject('an event or an array', frame);
}

/** Reads the text of any frame. Throws if it is neither an event nor the data of a channel. */
export function parseFrame(text: string): BitfinexFrame {
  const bookFrame = scanBookFrame(text);
  if (bookFrame) return bookFrame;
  return text.trimStart().startsWith('[') ? parseDataFrame(text) : parseControlFrame(text);
}
