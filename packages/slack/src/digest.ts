// Folds a burst of alerts into one message that stays within Slack's limit on length.
import { MAX_TEXT_LENGTH } from './message.js';

/** Alerts that wait for one message: the first few as escaped text, and how many in all. */
export interface Digest {
  readonly count: number;
  readonly lines: readonly string[];
}

export const EMPTY_DIGEST: Digest = { count: 0, lines: [] };

/** The characters that the lines may take. The rest is for the heading and the closing lines. */
const MAX_LINES_LENGTH = MAX_TEXT_LENGTH - 200;
const CUT_MARK = '… (cut)';
const UNFINISHED_LINK = /<[^<>]*$/;
const UNFINISHED_ESCAPE_OR_CHARACTER = /&\w*$|\p{Cs}$/u;

/** Shortens a line that would not fit in a message even alone. */
function truncate(line: string): string {
  if (line.length < MAX_LINES_LENGTH) return line;
  const kept = line.slice(0, MAX_LINES_LENGTH - '\n'.length - CUT_MARK.length);
  // Half a link, an escape or a character would garble what follows.
  return kept.replace(UNFINISHED_LINK, '').replace(UNFINISHED_ESCAPE_OR_CHARACTER, '') + CUT_MARK;
}

export function mergeDigests(older: Digest, newer: Digest, maxListed: number): Digest {
  const count = older.count + newer.count;
  // Once one alert is left out, so are all later ones: the list is always the start of the burst.
  if (older.count > older.lines.length) return { count, lines: older.lines };

  const candidates = [...older.lines, ...newer.lines.map(truncate)].slice(0, maxListed);
  const lines: string[] = [];
  let length = 0;
  for (const line of candidates) {
    length += line.length + '\n'.length;
    if (length > MAX_LINES_LENGTH) break;
    lines.push(line);
  }
  return { count, lines };
}

/** The text of a digest. `inDoubt` counts the earlier alerts that Slack may not have posted. */
export function renderDigest({ count, lines }: Digest, inDoubt: number): string {
  const parts = [...lines];
  if (count > 1) parts.unshift(`*${count} alerts*`);
  if (count > lines.length) parts.push(`…and ${count - lines.length} more`);
  if (inDoubt > 0) parts.push(`_Earlier alerts that may not have been posted: ${inDoubt}_`);
  return parts.filter(Boolean).join('\n');
}
