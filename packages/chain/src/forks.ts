import { MillraceError } from '@millrace/core';
import type { CursorContext } from './cursor-context.js';
import { type DeliveredBlock, hasHash } from './delivered-blocks.js';
import type { BlockPlace, Span } from './engine-source.js';
import { notGiven } from './patience.js';
import type { BlockLink } from './source.js';

/** Finds where a subscriber's blocks have left the chain, and takes them back. */
export interface Forks<T> {
  /** Asks the server whether it still has this block. */
  readonly isCanonical: (block: BlockPlace) => Promise<boolean>;
  /** Gives the newest delivered block at or below the tip, if it is not one of the tip's ancestors. */
  readonly findConflict: (tip: BlockLink) => Promise<DeliveredBlock<T> | undefined>;
  /** Undoes `suspect` and all else that left the chain, once fresh lookups confirm it. */
  readonly reorganize: (suspect: DeliveredBlock<T>) => Promise<void>;
  /** Undoes a block that the server has withdrawn, and all above it. */
  readonly retract: (hash: string) => Promise<void>;
  /** Undoes every block from this height up, since the records there have changed. */
  readonly redoFrom: (height: number) => Promise<void>;
  /** Delivers a span, after taking back the unaudited records that it contradicts. */
  readonly applySpan: (span: Span<T>, corrected?: number) => Promise<void>;
}

export function createForks<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  onUndo: () => void,
): Forks<T> {
  const { source, tracker, delivered, unaudited, wait, emit } = context;
  const { stream, notify } = context.settings;
  const { blocks } = delivered;

  const newest = (): BlockPlace => unaudited.blocks().at(-1) ?? delivered.top();

  /** Empty for a height that the line skips, and `undefined` for one that it does not reach. */
  function hashOnLine(height: number): string | undefined {
    const line = tracker.line();
    const [first] = line;
    if (!first || height < first.number - 1) return undefined;
    if (height < first.number) return first.parentHash;
    return line.findLast(({ number }) => number === height)?.hash ?? '';
  }

  async function isCanonical({ number, hash }: BlockPlace): Promise<boolean> {
    if (!hash) return true;
    if (!source.headerAt) return hash === (hashOnLine(number) ?? hash);
    const header = await wait(source.headerAt(number));
    if (header === 'skipped') return false;
    if (header?.number !== number) throw notGiven(stream, number);
    return header.hash === hash;
  }

  function report(type: 'reorg' | 'correction', from: number): void {
    const { number, hash } = newest();
    // The view of the newest blocks reports a reorg once, for all of its subscribers.
    if (type === 'reorg' && source.live?.isOrphan(hash)) return;
    const to = Math.max(from, number);
    const what = type === 'reorg' ? 'were replaced' : 'had records missing or wrong';
    notify({ type, stream, message: `blocks ${from} to ${to} ${what}`, from, to });
  }

  async function undoTo(fork: DeliveredBlock<T> | undefined): Promise<void> {
    if (!fork) {
      throw new MillraceError('REORG_TOO_DEEP', `${stream}: no remembered block is in the chain`, {
        hint: 'Check that this is the same network, then rebuild from an earlier height.',
        data: { from: blocks[0]?.number, to: newest().number },
      });
    }
    onUndo();
    await emit(unaudited.undoFrom(0));
    await emit(delivered.undoTo(fork));
  }

  function undoReorg(fork: DeliveredBlock<T> | undefined): Promise<void> {
    if (fork) report('reorg', fork.number + 1);
    return undoTo(fork);
  }

  async function reorganize(suspect: DeliveredBlock<T>): Promise<void> {
    onUndo();
    let index = blocks.indexOf(suspect);
    while (index >= 0 && !(await isCanonical(blocks[index] as DeliveredBlock<T>))) index--;
    // The server contradicts itself, so it is in the middle of a change.
    if (blocks[index] === suspect) throw notGiven(stream, suspect.number + 1);
    await undoReorg(blocks[index]);
  }

  async function findConflict(tip: BlockLink): Promise<DeliveredBlock<T> | undefined> {
    const block = blocks.findLast(({ number }) => number <= tip.number);
    if (!block) return undefined;
    const hash = hashOnLine(block.number);
    const isInChain = hash === undefined ? await isCanonical(block) : hasHash(block, hash);
    return isInChain ? undefined : block;
  }

  async function retract(hash: string): Promise<void> {
    onUndo();
    const index = blocks.findIndex((block) => block.hash === hash);
    if (index >= 0) await undoReorg(blocks[index - 1]);
  }

  function redoFrom(height: number): Promise<void> {
    report('correction', height);
    // The oldest block is just below the stream's start, or deeper than anything that can change.
    return undoTo(blocks.findLast(({ number }) => number < height) ?? blocks[0]);
  }

  async function applySpan(span: Span<T>, corrected?: number): Promise<void> {
    let isReported = corrected !== undefined;
    if (corrected !== undefined) report('correction', corrected);

    function onDifference(height: number, { number, hash }: BlockPlace): void {
      const rightHash = span.blocks.find((block) => block.number === number)?.hash;
      const isReplaced = hash !== (rightHash ?? (hashOnLine(number) || hash));
      if (!isReported) report(isReplaced ? 'reorg' : 'correction', height);
      isReported = true;
    }
    await emit(unaudited.apply(span, onDifference));
  }

  return { isCanonical, findConflict, reorganize, retract, redoFrom, applySpan };
}
