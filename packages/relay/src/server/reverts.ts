import { hash } from 'node:crypto';

/** What a record with a `reverted` flag does to a chain. */
export interface ChainStep {
  /** For a revert, the number of the entry that it undoes. Otherwise, or if that is unknown, 0. */
  readonly undoes: number;
}

/** Pairs each revert in a stream with the record that it undoes. */
export interface RevertTracker {
  /** Takes every record of the stream in turn. Gives `undefined` for one that has no flag. */
  readonly track: (record: unknown, text: string, seq: number) => ChainStep | undefined;
  /** The number of the newest record that a revert could undo, or 0. */
  readonly newest: () => number;
}

/**
 * Records are remembered in two generations, and the older is dropped whole when the recent one is
 * full. So at least this many are remembered, which is more than a reorg undoes.
 */
const GENERATION_SIZE = 50_000;

/**
 * A revert is paired only with a record that equals it but for the flag. Going by order alone would
 * mistake streams that merge two chains, or in which `reverted` means that a call failed.
 */
export function createRevertTracker(): RevertTracker {
  /** The numbers of the records that no revert has undone, oldest first, by a digest of their text. */
  let recent = new Map<string, number[]>();
  let older = new Map<string, number[]>();
  let recentCount = 0;
  let newest = 0;

  function remember(digest: string, seq: number): void {
    if (recentCount === GENERATION_SIZE) {
      older = recent;
      recent = new Map();
      recentCount = 0;
    }
    const equals = recent.get(digest);
    if (equals) equals.push(seq);
    else recent.set(digest, [seq]);
    recentCount++;
    newest = seq;
  }

  function track(record: unknown, text: string, seq: number): ChainStep | undefined {
    const reverted = (record as { reverted?: unknown } | null | undefined)?.reverted;
    if (typeof reverted !== 'boolean') return undefined;
    const unreverted = text.replaceAll('"reverted":true', '"reverted":false');
    const digest = hash('sha256', unreverted, 'base64');
    if (reverted) {
      const undone = recent.get(digest)?.pop() ?? older.get(digest)?.pop();
      return { undoes: undone ?? 0 };
    }
    remember(digest, seq);
    return { undoes: 0 };
  }

  return { track, newest: () => newest };
}
