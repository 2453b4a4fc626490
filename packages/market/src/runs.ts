/** Levels live in short sorted runs, so an insertion moves few of them however deep the book is. */
const MAX_RUN = 32;

/** Never empty. */
export interface Run<L> {
  /** Each price as a double, negated for bids, so that lower is better on both sides. */
  readonly keys: number[];
  readonly levels: L[];
}

/** Orders levels whose keys are equal. */
type Compare<L> = (a: L, b: L) => number;

/** The first run that does not end before the level, or else the last. */
export function findRun<L>(runs: Run<L>[], key: number, level: L, compare: Compare<L>): number {
  let low = 0;
  for (let high = runs.length - 1; low < high;) {
    const middle = (low + high) >> 1;
    const { keys, levels } = runs[middle] as Run<L>;
    const last = keys.length - 1;
    const other = keys[last] as number;
    if (other < key || (other === key && compare(levels[last] as L, level) < 0)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The level's index, or the complement of the index at which it belongs. */
export function findIn<L>(run: Run<L>, key: number, level: L, compare: Compare<L>): number {
  const { keys, levels } = run;
  let index = 0;
  // In so short a run, a scan beats a binary search and its mispredicted branches.
  while (index < keys.length && (keys[index] as number) < key) index++;
  for (; index < keys.length && keys[index] === key; index++) {
    const order = compare(levels[index] as L, level);
    if (order >= 0) return order ? ~index : index;
  }
  return ~index;
}

// These two shift by hand, since `splice` costs more to call than moving a few items does.
export function insertAt<L>(
  runs: Run<L>[],
  at: number,
  index: number,
  key: number,
  level: L,
): void {
  const { keys, levels } = (runs[at] ??= { keys: [], levels: [] });
  let to = keys.push(key) - 1;
  levels.push(level);
  for (; to > index; to--) {
    keys[to] = keys[to - 1] as number;
    levels[to] = levels[to - 1] as L;
  }
  keys[index] = key;
  levels[index] = level;
  if (keys.length <= MAX_RUN) return;
  runs.splice(at + 1, 0, { keys: keys.splice(MAX_RUN / 2), levels: levels.splice(MAX_RUN / 2) });
}

export function removeAt<L>(runs: Run<L>[], at: number, index: number): void {
  const { keys, levels } = runs[at] as Run<L>;
  for (let to = index; to < keys.length - 1; to++) {
    keys[to] = keys[to + 1] as number;
    levels[to] = levels[to + 1] as L;
  }
  keys.pop();
  levels.pop();
  if (!keys.length) runs.splice(at, 1);
}

/** A new array of the first `depth` levels. */
export function bestOf<L>(runs: Run<L>[], depth: number): L[] {
  let count = 0;
  for (let at = 0; at < runs.length && count < depth; at++)
    count += (runs[at] as Run<L>).keys.length;
  const top = new Array<L>(Math.min(count, depth));
  for (let at = 0, filled = 0; filled < top.length; at++) {
    const { levels } = runs[at] as Run<L>;
    const taken = Math.min(levels.length, top.length - filled);
    for (let index = 0; index < taken; index++) top[filled++] = levels[index] as L;
  }
  return top;
}
