// Nodes limit `eth_getLogs` in several ways, and their refusals often name the limit.
import type { MillraceError } from '@millrace/core';
import type { Traits } from '../endpoints/traits.js';
import type { LogFilter } from '../log-filter.js';

const TOO_MANY_VALUES =
  /(exceed|max|too many|limit)[^.]{0,40}(addresses|topics)|(addresses|topics)[^.]{0,40}(exceed|max|limit)/i;
const TOO_MANY_LOGS = /results|\blogs\b|response (size|is too)|too (large|big) response/i;
const TOO_WIDE =
  /range|blocks|limit|exceed|too (many|large|big|wide|high|much)|more than|\bmax|size|deadline|time(d )?out/i;
const SUGGESTED_RANGE = /\[(0x[\da-f]+), ?(0x[\da-f]+)\]/i;
/** Such as 1000, 10,000 or 2K, but no part of a hex number or a name. */
const DECIMAL = /(?<![\w.])\d+(?:,\d{3})*k?(?!\w)/gi;

/** A smaller number in a refusal is taken for something other than a limit on logs. */
const SMALLEST_LOG_LIMIT = 50;

function numbersIn(words: string): number[] {
  const found = words.match(DECIMAL) ?? [];
  return found.map((text) => Number(text.replaceAll(',', '').replace(/k/i, '000')));
}

/** What a refusal of a range says is too much. */
export type RangeRefusal =
  | { readonly of: 'blocks'; readonly limit: number | undefined }
  /** `blocks` is the size of a range that the node says would work. */
  | {
      readonly of: 'logs';
      readonly limit: number | undefined;
      readonly blocks: number | undefined;
    };

/** The size of the range that a refusal says would work, if it names one. */
function suggestedSizeIn(words: string): number | undefined {
  const match = SUGGESTED_RANGE.exec(words);
  if (!match) return undefined;
  const size = Number(match[2]) - Number(match[1]) + 1;
  return size > 0 ? size : undefined;
}

/** A refusal may speak of logs and yet set a limit on blocks. */
function isAboutLogCount(words: string, suggestsRange: boolean): boolean {
  if (!TOO_MANY_LOGS.test(words) || /up to a \d+ block range/i.test(words)) return false;
  return suggestsRange || !/block range|blocks/i.test(words);
}

/** Gives `undefined` for an error that is not about the size of the query. */
export function readRangeRefusal(
  error: MillraceError,
  from: number,
  to: number,
): RangeRefusal | undefined {
  if (error.code !== 'SERVER_ERROR') return undefined;
  const words = error.serverMessage ?? '';
  const suggested = suggestedSizeIn(words);
  const numbers = numbersIn(words).filter((number) => number > 0);
  if (isAboutLogCount(words, suggested !== undefined)) {
    const limit = numbers.findLast((number) => number >= SMALLEST_LOG_LIMIT);
    return { of: 'logs', limit, blocks: suggested };
  }
  if (!TOO_WIDE.test(words) && error.status !== 413) return undefined;
  // A refusal may also quote the range that was asked for, its size, or a time.
  const isAboutBlocks = /range|blocks/i.test(words);
  const sizes = numbers.filter((size) => isAboutBlocks && size <= to - from && size !== from);
  return { of: 'blocks', limit: sizes.length ? Math.min(...sizes) : suggested };
}

/** If a node has refused a filter for having too many values, lowers its limit and gives `true`. */
export function learnFilterLimit(traits: Traits, error: MillraceError, filter: LogFilter): boolean {
  const words = error.serverMessage ?? '';
  const lists = [filter.address, ...(filter.topics ?? [])];
  const longest = Math.max(...lists.map((list) => (Array.isArray(list) ? list.length : 1)));
  if (longest === 1 || !(TOO_MANY_VALUES.test(words) || error.status === 413)) return false;
  const named = numbersIn(words).find((limit) => limit > 0 && limit < longest);
  traits.maxFilterValues = Math.min(traits.maxFilterValues, named ?? Math.ceil(longest / 4));
  return true;
}
