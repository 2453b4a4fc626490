import {
  notGiven,
  persist,
  type RetryContext,
  task,
  type Tracker,
  type Wait,
} from '@millrace/chain/internal';
import { merge, Observable, of, Subject, Subscription } from 'rxjs';
import type { Headers } from '../blocks/headers.js';
import { forEachOf } from '../blocks/receipts.js';
import type { EvmHeader } from '../records.js';

/** A longer hole is not filled block by block. The window starts anew, and streams use ranges. */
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
  /** Has the window reach back to this height. */
  readonly reachBackTo: (height: number) => void;
}

/** Keeps a list of the newest blocks linked and without holes, whatever the tracker was told. */
export function createHeaderWindow(
  blocks: readonly { readonly header: EvmHeader }[],
  tracker: Tracker<EvmHeader>,
  headers: Headers,
  context: RetryContext,
): HeaderWindow {
  const requests$ = new Subject<void>();
  let wantedHeight = Infinity;

  const has = (hash: string): boolean =>
    blocks.findLastIndex(({ header }) => header.hash === hash) >= 0;
  const oldest = (): EvmHeader => blocks[0]?.header as EvmHeader;

  /** Gives `head` and its ancestors, oldest first, back to the first for which `isFarEnough` holds. */
  async function walkBack(
    wait: Wait,
    head: EvmHeader,
    likelyFrom: number,
    isFarEnough: (header: EvmHeader) => boolean,
  ): Promise<EvmHeader[]> {
    const known = new Map(tracker.line().map((header) => [header.hash, header]));
    const heightsOnLine = new Set(tracker.line().map(({ number }) => number));
    const heights = Array.from(
      { length: Math.max(0, head.number - likelyFrom) },
      (_, at) => likelyFrom + at,
    );
    // Lookups by height can be made at once, and only what they miss is followed hash by hash.
    await forEachOf({ wait }, heights, async (height) => {
      const header = heightsOnLine.has(height) ? null : await wait(headers.at(height));
      if (header && header !== 'skipped') known.set(header.hash, header);
    });
    const line = [head];
    for (let child = head; !isFarEnough(child); line.push(child)) {
      const parent = known.get(child.parentHash) ?? (await wait(headers.byHash(child.parentHash)));
      if (!parent || parent.number >= child.number)
        throw notGiven(context.stream, child.number - 1);
      child = parent;
    }
    return line.reverse();
  }

  /** Gives the change that needs no lookup, `'lookup'` if one is needed, or `undefined` if none is due. */
  function nextChange(): WindowChange | 'lookup' | undefined {
    const tip = tracker.tip();
    const top = blocks.at(-1)?.header;
    if (!tip) return undefined;
    if (!top || tip.number - top.number > MAX_HOLE || tip.number < oldest().number) {
      return { kind: 'restart', headers: [tip] };
    }
    if (tip.parentHash === top.hash && tip.number > top.number)
      return { kind: 'branch', headers: [tip] };
    if (wantedHeight >= oldest().number) wantedHeight = Infinity;
    return has(tip.hash) && wantedHeight === Infinity ? undefined : 'lookup';
  }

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
    const isJoined = ({ parentHash }: EvmHeader): boolean =>
      has(parentHash) || parentHash === first.parentHash;
    const from = (blocks.at(-1)?.header.number ?? tip.number) + 1;
    const line = await walkBack(
      wait,
      tip,
      from,
      (header) => isJoined(header) || header.number <= first.number,
    );
    return { kind: isJoined(line[0] as EvmHeader) ? 'branch' : 'restart', headers: line };
  }

  const changes$ = new Observable<WindowChange>((subscriber) => {
    let lookingUp = Subscription.EMPTY;

    function emit(change: WindowChange | undefined): void {
      if (change?.kind === 'restart') wantedHeight = Infinity;
      if (change) subscriber.next(change);
    }

    function catchUp(): void {
      if (!lookingUp.closed || subscriber.closed) return;
      const change = nextChange();
      if (change !== 'lookup') {
        emit(change);
        if (change) catchUp();
        return;
      }
      lookingUp = task(lookUpChange)
        .pipe(persist(tracker, context))
        .subscribe({
          next(found) {
            lookingUp.unsubscribe();
            emit(found);
            catchUp();
          },
          error: (error: unknown) => subscriber.error(error),
        });
      subscriber.add(lookingUp);
    }

    return merge(tracker.changes$, requests$, of(0)).subscribe(catchUp);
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
