import { compareDecimals, isZero } from './decimal.js';
import { createLadderViews, type LadderViews } from './ladder-views.js';
import {
  type Chunk,
  findChunk,
  findInChunk,
  firstLevels,
  insertLevel,
  removeLevel,
} from './level-chunks.js';
import { toDouble } from './to-double.js';
import type { BookSide, Level } from './types.js';

/**
 * One side of a book, best price first. Levels are sorted by a key, which is the price as a double,
 * negated for bids so that lower is better on both sides. Exact prices only settle equal keys.
 */
export interface Ladder<L> extends Pick<LadderViews<L>, 'watch'> {
  /** Adds or replaces a level, or removes it if its size is zero. */
  readonly set: (level: L) => void;
  readonly clear: () => void;
  readonly first: () => L | undefined;
  /** The first level's key, or `Infinity` if there is none. */
  readonly firstKey: () => number;
  readonly best: (depth: number) => L[];
}

export function createLadder<L extends Level>(
  side: BookSide,
  tieBreak: ((a: L, b: L) => number) | undefined,
): Ladder<L> {
  const direction = side === 'bids' ? -1 : 1;
  let chunks: Chunk<L>[] = [];

  const keyOf = (level: L): number => direction * toDouble(level.price);
  const best = (depth: number): L[] => firstLevels(chunks, depth);

  function compareExactly(a: L, b: L): number {
    const byPrice = a.price === b.price ? 0 : direction * compareDecimals(a.price, b.price);
    if (byPrice !== 0) return byPrice;
    return tieBreak?.(a, b) ?? 0;
  }

  const haveEqualSizes = (a: L, b: L): boolean => compareDecimals(a.size, b.size) === 0;
  const areEqual = (a: L, b: L): boolean => compareExactly(a, b) === 0 && haveEqualSizes(a, b);
  const { noteChange, watch } = createLadderViews({ best, keyOf, areEqual });

  function set(level: L): void {
    const key = keyOf(level);
    const chunkIndex = findChunk(chunks, key, level, compareExactly);
    const chunk = chunks[chunkIndex];
    const index = chunk ? findInChunk(chunk, key, level, compareExactly) : 0;
    const exists =
      chunk !== undefined &&
      index < chunk.keys.length &&
      chunk.keys[index] === key &&
      compareExactly(chunk.levels[index] as L, level) === 0;

    if (isZero(level.size)) {
      if (!exists) return;
      removeLevel(chunks, chunkIndex, index);
    } else if (exists) {
      const previous = chunk.levels[index] as L;
      chunk.levels[index] = Object.freeze(level);
      if (haveEqualSizes(previous, level)) return;
    } else {
      insertLevel(chunks, chunkIndex, index, key, Object.freeze(level));
    }
    noteChange(key);
  }

  return {
    set,
    best,
    watch,
    first: () => chunks[0]?.levels[0],
    firstKey: () => chunks[0]?.keys[0] ?? Infinity,
    clear() {
      // No key is better than this one, so the change falls inside every view.
      if (chunks.length > 0) noteChange(-Infinity);
      chunks = [];
    },
  };
}
