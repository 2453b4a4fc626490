/** Reads q's JSON, which is not quite JSON: an infinity is a bare `inf` or `0w`. */
import { MillraceError, parseJson } from '@millrace/core';
import { requireRoomForLines } from '../values/footprint.js';

/** Strings are matched only to be stepped over. An unclosed one runs to the end. */
const STRING_OR_INFINITY = /"[^"\\]*(?:\\[^][^"\\]*)*"?|\b(?:inf|0w)\b/g;
/** A cheap test that lets most documents skip the rewriting. */
const MAYBE_INFINITY = /(?:^|[\s,:[-])(?:inf|0w)\b/;
/**
 * Takes an infinity's place, to make the text legal. It parses to a `bigint` beyond every float
 * and long, which no real value can be mistaken for.
 */
const STAND_IN = '1e309';

function restoreInfinities(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isFinite(Number(value)) ? value : Number(value);
  if (typeof value === 'object' && value) {
    const holder = value as Record<string, unknown>;
    for (const key of Object.keys(holder)) holder[key] = restoreInfinities(holder[key]);
  }
  return value;
}

/** One document from `.j.j`: exact JSON, in which an infinity is a bare `inf`. */
export function parseKdbJson(text: string): unknown {
  if (!MAYBE_INFINITY.test(text)) return parseJson(text);
  const legal = text.replace(STRING_OR_INFINITY, (token) =>
    token.startsWith('"') ? token : STAND_IN,
  );
  return restoreInfinities(parseJson(legal));
}

/** The documents of a reply: a single one, which may span lines, or one on each line. */
export function parseDocuments(text: string): unknown[] {
  requireRoomForLines(text);
  const lines = text.split('\n').filter((line) => line.trim());
  try {
    return lines.map(parseKdbJson);
  } catch (error) {
    // Lines that do not parse one by one may be a single document together.
    if (lines.length === 1 || (error as MillraceError).code !== 'DECODE_FAILED') throw error;
    return [parseKdbJson(text)];
  }
}

/** kdb+ answers with a page of console text, cut to the console's size, unless asked for data. */
export function refuseHtml(text: string): void {
  if (!/^\s*<(!doctype|html|head|body|pre)\b/i.test(text)) return;
  throw new MillraceError('DECODE_FAILED', 'kdb+ answered with an HTML page, not with data', {
    sent: true,
    hint:
      'JSON comes from /.json?expression, which needs kdb+ 3.3 or later and a .z.ph that passes ' +
      "it on. Check that baseUrl is the server's root, or try format: 'csv'.",
  });
}
