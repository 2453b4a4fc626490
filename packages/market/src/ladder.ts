import { compareDecimals, isZero, toDouble } from './decimal.js';
import { bestOf, findIn, findRun, insertAt, removeAt, type Run } from './runs.js';
import type { Level } from './types.js';

/** One side of a book. */
export interface Ladder<L> {
  readonly set: (level: L) => void;
  readonly clear: () => void;
  readonly first: () => L | undefined;
  /** The first level's key, or `Infinity`. */
  readonly firstKey: () => number;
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
  let batchSize = 0;
  let bestTouched = Infinity;

  const compareExactly = (a: L, b: L): number =>
    (a.price === b.price ? 0 : direction * compareDecimals(a.price, b.price)) ||
    (tieBreak?.(a, b) ?? 0);

  function touch(key: number): void {
    if (!batchIsOpen) {
      batch++;
      batchSize = 0;
      bestTouched = key;
    } else if (key < bestTouched) bestTouched = key;
    batchSize++;
    batchIsOpen = true;
  }

  function set(level: L): void {
    const key = direction * toDouble(level.price);
    const runIndex = findRun(runs, key, level, compareExactly);
    const run = runs[runIndex];
    const index = run ? findIn(run, key, level, compareExactly) : ~0;
    if (!run || index < 0) {
      if (isZero(level.size)) return;
      insertAt(runs, runIndex, ~index, key, Object.freeze(level));
    } else if (isZero(level.size)) removeAt(runs, runIndex, index);
    else {
      const { size } = run.levels[index] as L;
      run.levels[index] = Object.freeze(level);
      if (!compareDecimals(size, level.size)) return;
    }
    touch(key);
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
      const top = bestOf(runs, depth);
      // One change inside the view must show, whereas several may cancel out.
      const mustDiffer = missed === 1 && batchSize === 1 && bestTouched < worstKey;
      if (shown && !mustDiffer && sameValues(top, shown)) return shown;
      worstKey = top.length < depth ? Infinity : direction * toDouble((top[depth - 1] as L).price);
      return (shown = Object.freeze(top));
    };
  }

  return {
    set,
    best: (depth) => bestOf(runs, depth),
    watch,
    first: () => runs[0]?.levels[0],
    firstKey: () => runs[0]?.keys[0] ?? Infinity,
    clear() {
      if (runs.length) touch(-Infinity);
      runs = [];
    },
  };
}
