import { type Observable, Subscription, take } from 'rxjs';

const FIRST_WIDTH = 8;
/** Nothing more is asked for while this many records wait for their turn. */
const MAX_WAITING_RECORDS = 100_000;

/** What one fetch gives: the heights up to `to`. */
export interface Fetched {
  readonly to: number;
  readonly recordCount: number;
}

export interface Plan<Result> {
  readonly to: number;
  /** It may stop short of `to`, or give `undefined` to have its heights planned anew. */
  readonly result$: Observable<Result | undefined>;
}

/** Fetches ahead of a reader that takes heights in order. */
export interface Prefetch<Result> {
  /** Gives what starts at `from`, and starts on what follows it, up to `last`. */
  readonly take: (from: number, last: number) => Promise<Result | undefined>;
  /** Starts on the heights up to `last` too, if a `take` is waiting. */
  readonly extendTo: (last: number) => void;
  /** Cancels and forgets all, as it may belong to an orphaned branch. */
  readonly clear: () => void;
}

interface Slot<Result> {
  /** Lowered if the fetch stops short. */
  to: number;
  recordCount: number;
  readonly result: Promise<Result | undefined>;
  readonly fetching: Subscription;
}

/**
 * Finds a server's limit as TCP does: the width multiplies each round trip until a fetch fails, is
 * halved by each failure, and from then on grows by one a round trip. `plan` gives `undefined` for
 * heights that cannot be fetched yet.
 */
export function createPrefetch<Result extends Fetched>(
  plan: (from: number, last: number) => Plan<Result> | undefined,
  concurrency: number,
): Prefetch<Result> {
  /** By their first height. They never overlap. */
  const slots = new Map<number, Slot<Result>>();
  let width = Math.min(FIRST_WIDTH, concurrency);
  let hasHitLimit = false;
  let awaitedHeight: number | undefined;

  function start(from: number, { to, result$ }: Plan<Result>, isNewest: boolean): Slot<Result> {
    const fetching = new Subscription();
    let settle: (result: Result | undefined) => void;
    let fail: (error: unknown) => void;
    const result = new Promise<Result | undefined>((resolve, reject) => {
      settle = resolve;
      fail = reject;
    });
    // A failure only fails the reader if it is waiting for this very slot.
    result.catch(() => undefined);
    const slot = { to, recordCount: 0, result, fetching };
    slots.set(from, slot);

    const observer = {
      next(fetched: Result | undefined): void {
        if (fetched) Object.assign(slot, { to: fetched.to, recordCount: fetched.recordCount });
        else slots.delete(from);
        settle(fetched);
      },
      error(error: unknown): void {
        slots.delete(from);
        fail(error);
        // The newest block often fails by itself, which says nothing about the load.
        if (isNewest) return;
        hasHitLimit = true;
        width = Math.ceil(width / 2);
      },
    };
    fetching.add(result$.pipe(take(1)).subscribe(observer));
    return slot;
  }

  function cancel(from: number): void {
    slots.get(from)?.fetching.unsubscribe();
    slots.delete(from);
  }

  /** Fills the first `width` places from `from` on, holes first. Gives the slot at `from`. */
  function fill(from: number, last: number): Slot<Result> | undefined {
    let first: Slot<Result> | undefined;
    let waiting = 0;
    let next = from;
    for (let count = 1; count <= width && next <= last; count++) {
      let slot = slots.get(next);
      if (!slot) {
        if (waiting > MAX_WAITING_RECORDS) break;
        let end = last;
        for (const later of slots.keys()) if (later > next && later <= end) end = later - 1;
        const planned = plan(next, end);
        if (!planned) break;
        slot = start(next, planned, next === last);
      }
      first ??= slot;
      waiting += slot.recordCount;
      next = slot.to + 1;
    }
    // Spans that stop short push later ones ever further out, where they would pile up.
    if (slots.size > 2 * concurrency) cancel(Math.max(...slots.keys()));
    return first;
  }

  function clear(): void {
    for (const from of slots.keys()) cancel(from);
  }

  return {
    clear,
    extendTo(last) {
      if (awaitedHeight !== undefined && slots.has(awaitedHeight)) fill(awaitedHeight, last);
    },
    async take(from, last) {
      awaitedHeight = from;
      const fetched = await fill(from, last)?.result.finally(() => (awaitedHeight = undefined));
      // Only a width that is in use has been shown to work.
      const isFullyUsed = slots.size + 1 > width;
      slots.delete(from);
      if (fetched && isFullyUsed)
        width = Math.min(width + (hasHitLimit ? 1 / width : 3), concurrency);
      return fetched;
    },
  };
}
