import { compareDecimals, isZero } from './decimal.js';
import type { Level } from './types.js';

/** Levels live in short sorted runs, so an insertion moves few of them however deep the book is. */
const MAX_RUN = 128;

interface Run<L> {
  /** Each price as a double, negated for bids, so that lower is better on both sides. */
  readonly keys: number[];
  readonly levels: L[];
}

/** One side of a book. */
export interface Ladder<L> {
  readonly set: (level: L) => void;
  readonly clear: () => void;
  readonly first: () => L | undefined;
  readonly best: (depth: number) => L[];
  /** Gives a reader whose array keeps its identity until one of its levels changes in value. */
  readonly watch: (depth: number) => () => readonly L[];
}

export function createLadder<L extends Level>(
  direction: 1 | -1,
  tieBreak: ((a: L, b: L) => number) | undefined,
): Ladder<L> {
  let runs: Run<L>[] = [];
  /** Changes between two reads form a batch. Knowing its best key lets shallower views skip it. */
  let batch = 0;
  let batchIsOpen = false;
  let bestTouched = Infinity;

  const compareExactly = (a: L, b: L): number =>
    (a.price === b.price ? 0 : direction * compareDecimals(a.price, b.price)) ||
    (tieBreak?.(a, b) ?? 0);

  const compareAt = (run: Run<L>, index: number, key: number, level: L): number =>
    (run.keys[index] as number) - key || compareExactly(run.levels[index] as L, level);

  function findRun(key: number, level: L): number {
    let low = 0;
    for (let high = runs.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      const run = runs[middle] as Run<L>;
      if (compareAt(run, run.keys.length - 1, key, level) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The level's index, or the complement of the index at which it belongs. */
  function findIn(run: Run<L>, key: number, level: L): number {
    let low = 0;
    for (let high = run.keys.length; low < high;) {
      const middle = (low + high) >> 1;
      const order = compareAt(run, middle, key, level);
      if (order === 0) return middle;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return ~low;
  }

  function touch(key: number): void {
    if (!batchIsOpen) batch++;
    if (!batchIsOpen || key < bestTouched) bestTouched = key;
    batchIsOpen = true;
  }

  function set(level: L): void {
    const key = direction * Number(level.price);
    const runIndex = findRun(key, level);
    const run = (runs[runIndex] ??= { keys: [], levels: [] });
    const { keys, levels } = run;
    const index = findIn(run, key, level);
    touch(key);
    if (isZero(level.size)) {
      if (index >= 0) {
        keys.splice(index, 1);
        levels.splice(index, 1);
      }
      if (!keys.length) runs.splice(runIndex, 1);
    } else if (index >= 0) levels[index] = Object.freeze(level);
    else {
      keys.splice(~index, 0, key);
      levels.splice(~index, 0, Object.freeze(level));
      if (keys.length <= MAX_RUN) return;
      const half = MAX_RUN / 2;
      runs.splice(runIndex + 1, 0, { keys: keys.splice(half), levels: levels.splice(half) });
    }
  }

  function best(depth: number): L[] {
    const top = runs[0]?.levels.slice(0, depth) ?? [];
    for (let index = 1; index < runs.length && top.length < depth; index++) {
      top.push(...(runs[index] as Run<L>).levels.slice(0, depth - top.length));
    }
    return top;
  }

  function sameValues(a: readonly L[], b: readonly L[]): boolean {
    if (a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) {
      const x = a[index] as L;
      const y = b[index] as L;
      if (x !== y && (compareExactly(x, y) || compareDecimals(x.size, y.size))) return false;
    }
    return true;
  }

  function watch(depth: number): () => readonly L[] {
    let shown: readonly L[] | undefined;
    let seenBatch = -1;
    let worstKey = Infinity;
    return () => {
      const missed = batch - seenBatch;
      seenBatch = batch;
      batchIsOpen = false;
      if (shown && (!missed || (missed === 1 && bestTouched > worstKey))) return shown;
      const top = best(depth);
      if (shown && sameValues(top, shown)) return shown;
      worstKey = top.length < depth ? Infinity : direction * Number((top[depth - 1] as L).price);
      return (shown = Object.freeze(top));
    };
  }

  return {
    set,
    best,
    watch,
    first: () => runs[0]?.levels[0],
    clear() {
      runs = [];
      touch(-Infinity);
    },
  };
}
