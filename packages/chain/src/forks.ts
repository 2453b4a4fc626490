import { MillraceError } from '@millrace/core';
import { ANY_HASH, matchesHash } from './checkpoint.js';
import type { CursorContext } from './cursor-context.js';
import type { DeliveredBlock } from './delivered-blocks.js';
import type { BlockPlace } from './engine-source.js';
import { hashOnLine } from './header-line.js';
import { missingBlockError } from './retry-lookup.js';
import type { BlockLink } from './source.js';

/** Finds where a subscriber's blocks have left the chain, and reverts them. */
export interface Forks<T> {
  /** Asks the server whether this block is still in its chain. */
  readonly isCanonical: (block: BlockPlace) => Promise<boolean>;
  /** Gives the newest delivered block at or below the tip, if it is not one of the tip's ancestors. */
  readonly findConflict: (tip: BlockLink) => Promise<DeliveredBlock<T> | undefined>;
  /** Walks back from `suspect` to the newest block that is still canonical, and reverts all above. */
  readonly reorganize: (suspect: DeliveredBlock<T>) => Promise<void>;
  /** Reverts a block that the server has withdrawn, and all above it. */
  readonly retract: (hash: string) => Promise<void>;
  /** Reverts every block from this height up, because the records there have changed. */
  readonly correctFrom: (height: number) => Promise<void>;
}

/** The newest block of which the subscriber holds anything, audited or not. */
function newestHeld<T extends object, Header extends BlockLink>({
  delivered,
  unaudited,
}: CursorContext<T, Header>): BlockPlace {
  return unaudited.blocks().at(-1) ?? delivered.top();
}

/** Sends the notice that comes before the reverts of everything from the height `from` up. */
export function reportUndo<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  type: 'reorg' | 'correction',
  from: number,
): void {
  const { stream, notify } = context.settings;
  const newest = newestHeld(context);
  // The live view has already reported a reorg that it knows of, once for all of its subscribers.
  if (type === 'reorg' && context.source.live?.isOrphan(newest.hash)) return;
  const to = Math.max(from, newest.number);
  const what = type === 'reorg' ? 'were replaced' : 'had records missing or wrong';
  notify({ type, stream, message: `blocks ${from} to ${to} ${what}`, from, to });
}

function reorgTooDeep(stream: string, from: number | undefined, to: number): MillraceError {
  return new MillraceError('REORG_TOO_DEEP', `${stream}: no remembered block is in the chain`, {
    hint: 'Check that this is the same network, then rebuild from an earlier height.',
    data: { from, to },
  });
}

/** `dropPrefetched` is called at any sign of a fork, as blocks fetched ahead may be orphans too. */
export function createForks<T extends object, Header extends BlockLink>(
  context: CursorContext<T, Header>,
  dropPrefetched: () => void,
): Forks<T> {
  const { source, tracker, delivered, unaudited, wait, emit } = context;
  const { stream } = context.settings;
  const { blocks } = delivered;

  async function isCanonical({ number, hash }: BlockPlace): Promise<boolean> {
    if (hash === ANY_HASH) return true;
    if (!source.headerAt) {
      // A server without history cannot be asked, so only its announcements can disown a block.
      const announcedHash = hashOnLine(tracker.line(), number);
      return announcedHash === undefined || announcedHash === hash;
    }
    const header = await wait(source.headerAt(number));
    if (header === 'skipped') return false;
    if (header?.number !== number) throw missingBlockError(stream, number);
    return header.hash === hash;
  }

  async function findConflict(tip: BlockLink): Promise<DeliveredBlock<T> | undefined> {
    const block = blocks.findLast(({ number }) => number <= tip.number);
    if (!block) return undefined;
    const hash = hashOnLine(tracker.line(), block.number);
    // The server is asked only about a block that is older than the tracker's line.
    const isInChain = hash === undefined ? await isCanonical(block) : matchesHash(block, hash);
    return isInChain ? undefined : block;
  }

  /** Unaudited records lie above all delivered blocks, so they are reverted first. */
  async function undoTo(ancestor: DeliveredBlock<T>): Promise<void> {
    dropPrefetched();
    await emit(unaudited.undoFrom(0));
    await emit(delivered.undoTo(ancestor));
  }

  /** `ancestor` is the newest block that both branches share, if the subscriber remembers one. */
  function undoReorg(ancestor: DeliveredBlock<T> | undefined): Promise<void> {
    if (!ancestor) throw reorgTooDeep(stream, blocks[0]?.number, newestHeld(context).number);
    reportUndo(context, 'reorg', ancestor.number + 1);
    return undoTo(ancestor);
  }

  async function reorganize(suspect: DeliveredBlock<T>): Promise<void> {
    dropPrefetched();
    let index = blocks.indexOf(suspect);
    while (index >= 0) {
      if (await isCanonical(blocks[index] as DeliveredBlock<T>)) break;
      index--;
    }
    const ancestor = blocks[index];
    // The server has just spoken against `suspect`, and now confirms it. It may be in the middle of
    // a reorg, so nothing is reverted, and this error has the step tried again.
    if (ancestor === suspect) throw missingBlockError(stream, suspect.number + 1);
    await undoReorg(ancestor);
  }

  async function retract(hash: string): Promise<void> {
    dropPrefetched();
    const index = blocks.findIndex((block) => block.hash === hash);
    if (index >= 0) await undoReorg(blocks[index - 1]);
  }

  function correctFrom(height: number): Promise<void> {
    reportUndo(context, 'correction', height);
    // The oldest block is just below the stream's start, or deeper than anything that can change.
    const oldest = blocks[0] as DeliveredBlock<T>;
    return undoTo(blocks.findLast(({ number }) => number < height) ?? oldest);
  }

  return { isCanonical, findConflict, reorganize, retract, correctFrom };
}
