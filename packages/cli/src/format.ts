import { isUtf8 } from 'node:buffer';
import { type Frame, stringifyJson } from '@millrace/core';

function quoteBigint(_: string, value: unknown): unknown {
  return typeof value === 'bigint' ? value.toString() : value;
}

/** A record as one line of JSON, with every digit of its large integers. */
export function recordLine(record: unknown, bigints: 'number' | 'string' = 'number'): string {
  return bigints === 'string'
    ? JSON.stringify(record ?? null, quoteBigint)
    : stringifyJson(record ?? null);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Gives `undefined` for bytes that are not UTF-8. */
function textOf(frame: Frame): string | undefined {
  if (typeof frame === 'string') return frame;
  return isUtf8(frame) ? Buffer.from(frame).toString() : undefined;
}

/** A frame as one line of JSON. JSON keeps the server's spelling, so no number is changed. */
export function frameLine(frame: Frame, raw = false): string {
  const text = textOf(frame);
  if (text !== undefined && raw) return text;
  // In JSON, a line break can only stand between tokens, so it is safe to remove.
  if (text !== undefined && isJson(text)) return text.trim().replace(/[\r\n]\s*/g, '');
  if (typeof frame === 'string') return JSON.stringify(frame);
  return JSON.stringify({ base64: Buffer.from(frame).toString('base64') });
}
