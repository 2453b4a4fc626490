import { parseJson, parseJsonVerbatim } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { scanBookFrame } from './scan.js';

/** An object frame: a greeting, a reply or a notice. */
export interface ControlFrame {
  readonly event: string;
  readonly [field: string]: unknown;
}

/** An array frame. Checksums hash numbers as the wire spells them, so `body` holds them as text. */
export interface DataFrame {
  readonly event: undefined;
  readonly chanId: number;
  /** `hb`, `cs`, `te` or `tu`. Snapshots and updates have none. */
  readonly label: string | undefined;
  readonly body: unknown;
  readonly sequence: number | undefined;
  /** Whether each row is known to be three decimals with no exponent, and no sign but the last's. */
  readonly hasPlainRows: boolean;
}

export type BitfinexFrame = ControlFrame | DataFrame;

const LEADING_CHANNEL = /^\[(\d{1,15}),/;

function dataFrame(chanId: number, label?: string, body?: unknown, sequence?: unknown): DataFrame {
  const position = typeof sequence === 'string' ? Number(sequence) : NaN;
  const known = Number.isSafeInteger(position) ? position : undefined;
  return { event: undefined, chanId, label, body, sequence: known, hasPlainRows: false };
}

/** Reads by position from the front, since arrays may gain trailing fields. */
function readArray(items: unknown[]): DataFrame {
  const [id, second, third, fourth] = items;
  const chanId = c.integer.read(id);
  if (typeof second !== 'string') return dataFrame(chanId, undefined, second, third);
  if (second === 'hb') return dataFrame(chanId, second, undefined, third);
  return dataFrame(chanId, second, third, fourth);
}

export function parseFrame(text: string): BitfinexFrame {
  const scanned = scanBookFrame(text);
  if (scanned) return scanned;
  if (!text.trimStart().startsWith('[')) {
    const frame = parseJson(text);
    const isEvent = c.isObject(frame) && typeof frame.event === 'string';
    return isEvent ? (frame as ControlFrame) : c.reject('an event or an array', frame);
  }
  try {
    return readArray(parseJsonVerbatim(text) as unknown[]);
  } catch (error) {
    // Passed on without a body, a damaged frame tells its channel that something is missing.
    const chanId = LEADING_CHANNEL.exec(text)?.[1];
    if (chanId === undefined) throw error;
    return dataFrame(Number(chanId));
  }
}

/** A snapshot is a list of rows, which may be empty. An update is one row. */
export function isSnapshot(body: unknown): body is unknown[] {
  return Array.isArray(body) && (!body.length || Array.isArray(body[0]));
}
