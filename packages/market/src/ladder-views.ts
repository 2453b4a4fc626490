/*
 * A view is the best levels of one side, as an array that keeps its identity until they change.
 * The plain way is to copy those levels at each read, and compare them with the last copy. For speed
 * alone, this file also notes the best price that has changed since the last read. If that lies
 * beyond the view, the copy and the comparison are both spared.
 *
 * Without those notes, the replays of `pnpm bench:books` take 5% to 30% more CPU time, and an update
 * of its 50,000-level book 50% to 80% more.
 */

/** What views need to know about their side of the book. */
export interface ViewSource<L> {
  readonly best: (depth: number) => L[];
  /** A level's sort key. A lower key is a better price. */
  readonly keyOf: (level: L) => number;
  readonly areEqual: (a: L, b: L) => boolean;
}

export interface LadderViews<L> {
  /** Call it with the key of each level that is added, removed or changed in size. */
  readonly noteChange: (key: number) => void;
  /** Gives a reader whose array keeps its identity until one of its levels changes in value. */
  readonly watch: (depth: number) => () => readonly L[];
}

export function createLadderViews<L>({ best, keyOf, areEqual }: ViewSource<L>): LadderViews<L> {
  /** The latest batch of changes. A batch ends when any view is read. */
  const batch = { number: 0, isOpen: false, changeCount: 0, bestKey: Infinity };

  function noteChange(key: number): void {
    if (!batch.isOpen) {
      batch.number++;
      batch.isOpen = true;
      batch.changeCount = 0;
      batch.bestKey = Infinity;
    }
    batch.changeCount++;
    if (key < batch.bestKey) batch.bestKey = key;
  }

  function haveEqualLevels(a: readonly L[], b: readonly L[]): boolean {
    if (a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) {
      if (a[index] !== b[index] && !areEqual(a[index] as L, b[index] as L)) return false;
    }
    return true;
  }

  function watch(depth: number): () => readonly L[] {
    let view: readonly L[] | undefined;
    let lastBatchRead = 0;
    /** The key of the view's last level, or `Infinity` while the view has room for more. */
    let worstKey = Infinity;

    function show(levels: L[]): readonly L[] {
      worstKey = levels.length < depth ? Infinity : keyOf(levels[depth - 1] as L);
      view = Object.freeze(levels);
      return view;
    }

    return () => {
      const unreadBatches = batch.number - lastBatchRead;
      lastBatchRead = batch.number;
      batch.isOpen = false;
      if (!view) return show(best(depth));
      if (unreadBatches === 0) return view;

      // Only the latest batch is on record, so a view that missed an earlier one must compare.
      if (unreadBatches === 1) {
        if (batch.bestKey > worstKey) return view;
        // One change inside the view must show, whereas several may cancel out.
        if (batch.changeCount === 1 && batch.bestKey < worstKey) return show(best(depth));
      }
      const levels = best(depth);
      return haveEqualLevels(levels, view) ? view : show(levels);
    };
  }

  return { noteChange, watch };
}
