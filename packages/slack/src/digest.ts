import { MAX_TEXT_LENGTH } from './message.js';

/** Alerts that wait for one message: the first few as escaped text, and how many in all. */
export interface Digest {
  readonly count: number;
  readonly lines: readonly string[];
}

export const EMPTY_DIGEST: Digest = { count: 0, lines: [] };

/** Leaves room for the heading and the closing lines. */
const ROOM = MAX_TEXT_LENGTH - 200;
const CUT = '… (cut)';

function fit(line: string): string {
  if (line.length < ROOM) return line;
  // Half an escape, link or character would garble what follows.
  const kept = line.slice(0, ROOM - 1 - CUT.length);
  return kept.replace(/<[^<>]*$/, '').replace(/&\w*$|\p{Cs}$/u, '') + CUT;
}

export function foldDigests(older: Digest, newer: Digest, maxListed: number): Digest {
  const count = older.count + newer.count;
  // Once one alert is left out, so are all later ones: the list is always the start of the burst.
  if (older.count > older.lines.length) return { count, lines: older.lines };
  let room = ROOM;
  const lines = [...older.lines, ...newer.lines.map(fit)]
    .slice(0, maxListed)
    .filter((line) => (room -= line.length + 1) >= 0);
  return { count, lines };
}

export function renderDigest({ count, lines }: Digest, inDoubt: number): string {
  return [
    count > 1 && `*${count} alerts*`,
    ...lines,
    count > lines.length && `…and ${count - lines.length} more`,
    inDoubt > 0 && `_Earlier alerts that may not have been posted: ${inDoubt}_`,
  ]
    .filter(Boolean)
    .join('\n');
}
