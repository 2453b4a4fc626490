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

/** A frame as one line of JSON. JSON keeps the server's spelling, so no number is changed. */
export function frameLine(frame: Frame, raw = false): string {
  const text =
    typeof frame === 'string' ? frame : isUtf8(frame) ? Buffer.from(frame).toString() : undefined;
  if (text !== undefined && raw) return text;
  // A line break can only be between JSON's tokens.
  if (text !== undefined && isJson(text)) return text.trim().replace(/[\r\n]\s*/g, '');
  return JSON.stringify(
    typeof frame === 'string' ? frame : { base64: Buffer.from(frame).toString('base64') },
  );
}
