// Works out how the window of recent blocks must change to follow the tracker's tip: by a new
// block, by a reorg, or by starting over. `recent-blocks.ts` applies the changes.
import {
  missingBlockError,
  type RetryContext,
  retryLookup,
  task,
  type Tracker,
  type Wait,
} from '@millrace/chain/internal';
import { merge, Observable, of, Subject, Subscription } from 'rxjs';
import type { HeaderLookups } from '../blocks/headers.js';
import { heightsBetween } from '../blocks/heights.js';
import { forEachConcurrently } from '../for-each-concurrently.js';
import type { EvmHeader } from '../records.js';

/**
 * A longer hole is not filled block by block. The window restarts at the tip, and streams fill the
 * hole with ranges.
 */
const MAX_HOLE = 64;

/** How the newest blocks have changed. */
export type WindowChange =
  /** The blocks above the parent of the first header, if any, are replaced by these. */
  | { readonly kind: 'branch'; readonly headers: readonly EvmHeader[] }
  /** These come just before the oldest block. */
  | { readonly kind: 'older'; readonly headers: readonly EvmHeader[] }
  /** Nothing ties the new tip to the blocks that were known. */
  | { readonly kind: 'restart'; readonly headers: readonly EvmHeader[] };

export interface HeaderWindow {
  /** Each change must be applied to `blocks` as it is emitted. */
  readonly changes$: Observable<WindowChange>;
  /** Asks for the window to be extended back to this height. */
  readonly reachBackTo: (height: number) => void;
}

/**
 * Gives `head` and its ancestors, oldest first, back to the first for which `isFarEnough` holds.
 * `likelyFrom` is a guess at that one's height, and only affects how many round trips this takes.
 */
type WalkBack = (
  wait: Wait,
  head: EvmHeader,
  likelyFrom: number,
  isFarEnough: (header: EvmHeader) => boolean,
) => Promise<EvmHeader[]>;

function createWalkBack(
  tracker: Tracker<EvmHeader>,
  headers: HeaderLookups,
  stream: string,
): WalkBack {
  return async (wait, head, likelyFrom, isFarEnough) => {
    const known = new Map(tracker.line().map((header) => [header.hash, header]));
    const knownHeights = new Set(tracker.line().map(({ number }) => number));
    // Lookups by height can all be made at once. Only what they miss is followed hash by hash.
    await forEachConcurrently(wait, heightsBetween(likelyFrom, head.number - 1), async (height) => {
      if (knownHeights.has(height)) return;
      const header = await wait(headers.at(height));
      if (header && header !== 'skipped') known.set(header.hash, header);
    });

    const line = [head];
    let child = head;
    while (!isFarEnough(child)) {
      const parent = known.get(child.parentHash) ?? (await wait(headers.byHash(child.parentHash)));
      if (!parent || parent.number >= child.number) {
        throw missingBlockError(stream, child.number - 1);
      }
      line.push(parent);
      child = parent;
    }
    return line.reverse();
  };
}

/** Keeps a list of the newest blocks linked and without holes, whatever the tracker was told. */
export function createHeaderWindow(
  blocks: readonly { readonly header: EvmHeader }[],
  tracker: Tracker<EvmHeader>,
  headers: HeaderLookups,
  context: RetryContext,
): HeaderWindow {
  const walkBack = createWalkBack(tracker, headers, context.stream);
  const requests$ = new Subject<void>();
  /** The height that the window must still reach back to, or `Infinity` if there is none. */
  let wantedHeight = Infinity;

  // The search starts at the newest block, which is nearly always the one.
  const has = (hash: string): boolean =>
    blocks.findLastIndex(({ header }) => header.hash === hash) >= 0;
  const oldest = (): EvmHeader => blocks[0]?.header as EvmHeader;

  /** Gives the change that needs no lookup, `'lookup'` if one is needed, or `undefined` if none is due. */
  function nextChange(): WindowChange | 'lookup' | undefined {
    const tip = tracker.tip();
    const top = blocks.at(-1)?.header;
    if (!tip) return undefined;
    if (!top || tip.number - top.number > MAX_HOLE || tip.number < oldest().number) {
      return { kind: 'restart', headers: [tip] };
    }
    if (tip.parentHash === top.hash && tip.number > top.number) {
      return { kind: 'branch', headers: [tip] };
    }
    // A request to reach back is over once the window has that height.
    if (wantedHeight >= oldest().number) wantedHeight = Infinity;
    return has(tip.hash) && wantedHeight === Infinity ? undefined : 'lookup';
  }

  /** Looks up the blocks below the window if it has the tip, and otherwise those below the tip. */
  async function lookUpChange(wait: Wait): Promise<WindowChange | undefined> {
    const simple = nextChange();
    if (simple !== 'lookup') return simple;
    const tip = tracker.tip() as EvmHeader;
    const first = oldest();
    if (has(tip.hash)) {
      const height = wantedHeight;
      const line = await walkBack(wait, first, height, ({ number }) => number <= height);
      return { kind: 'older', headers: line.slice(0, -1) };
    }
    // A branch that has the same parent as the oldest block replaces the whole window.
    const isJoined = ({ parentHash }: EvmHeader): boolean =>
      has(parentHash) || parentHash === first.parentHash;
    const from = (blocks.at(-1)?.header.number ?? tip.number) + 1;
    const isFarEnough = (header: EvmHeader): boolean =>
      isJoined(header) || header.number <= first.number;
    const line = await walkBack(wait, tip, from, isFarEnough);
    return { kind: isJoined(line[0] as EvmHeader) ? 'branch' : 'restart', headers: line };
  }

  const changes$ = new Observable<WindowChange>((subscriber) => {
    let lookingUp = Subscription.EMPTY;

    function emit(change: WindowChange): void {
      if (change.kind === 'restart') wantedHeight = Infinity;
      subscriber.next(change);
    }

    /** Emits changes until none is due. Only one lookup runs at a time. */
    function catchUp(): void {
      if (!lookingUp.closed || subscriber.closed) return;
      const change = nextChange();
      if (!change) return;
      if (change !== 'lookup') {
        emit(change);
        catchUp();
        return;
      }
      lookingUp = task(lookUpChange)
        .pipe(retryLookup(tracker, context))
        .subscribe({
          next(found) {
            lookingUp.unsubscribe();
            if (found) emit(found);
            catchUp();
          },
          error: (error: unknown) => subscriber.error(error),
        });
      subscriber.add(lookingUp);
    }

    return merge(tracker.changes$, requests$, of(undefined)).subscribe(catchUp);
  });

  return {
    changes$,
    reachBackTo(height) {
      if (height >= wantedHeight) return;
      wantedHeight = height;
      requests$.next();
    },
  };
}
