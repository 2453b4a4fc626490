/*
 * This file exists only for speed. It keeps sorted levels in short chunks in place of one array, so
 * that an insertion moves few of them however deep the book is.
 *
 * With one array, an update of the 50,000-level book in `pnpm bench:books` takes about 60 times the
 * CPU time. `splice` in place of the loops that move levels adds up to 10%, and growing the result
 * of `firstLevels` by `push` about 25%.
 */
const MAX_CHUNK_LENGTH = 32;

/** Some neighbouring levels, best first. A chunk is never empty. */
export interface Chunk<L> {
  /** The sort key of each level. */
  readonly keys: number[];
  readonly levels: L[];
}

/** Orders levels whose keys are equal. */
type Compare<L> = (a: L, b: L) => number;

/** The index of the first chunk that does not end before the level, or else of the last chunk. */
export function findChunk<L>(
  chunks: Chunk<L>[],
  key: number,
  level: L,
  compare: Compare<L>,
): number {
  let low = 0;
  let high = chunks.length - 1;
  while (low < high) {
    // The shift halves and rounds down, without leaving whole numbers as a division would.
    const middle = (low + high) >> 1;
    const { keys, levels } = chunks[middle] as Chunk<L>;
    const last = keys.length - 1;
    const lastKey = keys[last] as number;
    const endsBefore = lastKey < key || (lastKey === key && compare(levels[last] as L, level) < 0);
    if (endsBefore) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index at which a level is, or belongs. A chunk is short enough to scan. */
export function findInChunk<L>(
  { keys, levels }: Chunk<L>,
  key: number,
  level: L,
  compare: Compare<L>,
): number {
  let index = 0;
  while (index < keys.length && (keys[index] as number) < key) index++;
  while (index < keys.length && keys[index] === key && compare(levels[index] as L, level) < 0) {
    index++;
  }
  return index;
}

/** Inserts a level, and splits its chunk in two if that has grown too long. */
export function insertLevel<L>(
  chunks: Chunk<L>[],
  chunkIndex: number,
  index: number,
  key: number,
  level: L,
): void {
  chunks[chunkIndex] ??= { keys: [], levels: [] };
  const { keys, levels } = chunks[chunkIndex];
  // Moving a few items in a loop costs less than a call of `splice`.
  for (let to = keys.length; to > index; to--) {
    keys[to] = keys[to - 1] as number;
    levels[to] = levels[to - 1] as L;
  }
  keys[index] = key;
  levels[index] = level;
  if (keys.length <= MAX_CHUNK_LENGTH) return;

  const half = MAX_CHUNK_LENGTH / 2;
  const secondHalf = { keys: keys.splice(half), levels: levels.splice(half) };
  chunks.splice(chunkIndex + 1, 0, secondHalf);
}

/** Removes a level, and its chunk if that is then empty. */
export function removeLevel<L>(chunks: Chunk<L>[], chunkIndex: number, index: number): void {
  const { keys, levels } = chunks[chunkIndex] as Chunk<L>;
  for (let to = index; to < keys.length - 1; to++) {
    keys[to] = keys[to + 1] as number;
    levels[to] = levels[to + 1] as L;
  }
  keys.pop();
  levels.pop();
  if (keys.length === 0) chunks.splice(chunkIndex, 1);
}

/** How many levels there are, up to `limit`. */
function countLevels<L>(chunks: Chunk<L>[], limit: number): number {
  let count = 0;
  for (let index = 0; index < chunks.length; index++) {
    count += (chunks[index] as Chunk<L>).levels.length;
    if (count >= limit) return limit;
  }
  return count;
}

/** A new array of the first `depth` levels. It is made at its full length, so that it never grows. */
export function firstLevels<L>(chunks: Chunk<L>[], depth: number): L[] {
  const first = new Array<L>(countLevels(chunks, depth));
  let filled = 0;
  for (let chunkIndex = 0; filled < first.length; chunkIndex++) {
    const { levels } = chunks[chunkIndex] as Chunk<L>;
    const taken = Math.min(levels.length, first.length - filled);
    for (let index = 0; index < taken; index++) first[filled + index] = levels[index] as L;
    filled += taken;
  }
  return first;
}
