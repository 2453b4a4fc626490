import { type Observable, Subscription, take } from 'rxjs';
import { createConcurrencyLimit } from './concurrency-limit.js';

/** Nothing more is asked for while this many records wait for their turn. */
const MAX_WAITING_RECORDS = 100_000;

/** What one fetch gives: the heights up to `to`. */
export interface Fetched {
  readonly to: number;
  readonly recordCount: number;
}

/** A fetch of the heights up to `to`, which is sent when `result$` is subscribed to. */
export interface PlannedFetch<Result> {
  readonly to: number;
  /** It may stop short of `to`, or give `undefined` to have its heights planned anew. */
  readonly result$: Observable<Result | undefined>;
}

/** Runs many fetches at once, ahead of a reader that takes their results in order of height. */
export interface Prefetch<Result> {
  /** Gives the result that starts at `from`, and starts the fetches that follow it, up to `last`. */
  readonly take: (from: number, last: number) => Promise<Result | undefined>;
  /** Starts on the heights up to `last` too, if a `take` is waiting. */
  readonly extendTo: (last: number) => void;
  /** Cancels every fetch, and forgets every result. */
  readonly clear: () => void;
}

/** A fetch that is under way, or whose result waits for the reader. */
interface Slot<Result> {
  /** It is lowered if the fetch stops short. */
  to: number;
  recordCount: number;
  readonly result: Promise<Result | undefined>;
  readonly resolve: (result: Result | undefined) => void;
  readonly reject: (error: unknown) => void;
  readonly fetching: Subscription;
}

function createSlot<Result>(to: number): Slot<Result> {
  let resolve!: Slot<Result>['resolve'];
  let reject!: Slot<Result>['reject'];
  const result = new Promise<Result | undefined>((onResult, onError) => {
    resolve = onResult;
    reject = onError;
  });
  // The reader hears of a failure only if it is waiting for this slot. Any other is planned again.
  result.catch(() => undefined);
  return { to, recordCount: 0, result, resolve, reject, fetching: new Subscription() };
}

/** The last height of the hole that begins at `from`: just below the next slot, or else `last`. */
function endOfHole(from: number, last: number, slotStarts: Iterable<number>): number {
  let end = last;
  for (const start of slotStarts) {
    if (start > from) end = Math.min(end, start - 1);
  }
  return end;
}

/** `plan` gives `undefined` for heights that cannot be fetched yet. */
export function createPrefetch<Result extends Fetched>(
  plan: (from: number, last: number) => PlannedFetch<Result> | undefined,
  concurrency: number,
): Prefetch<Result> {
  /** The key is a slot's first height. Slots never overlap. */
  const slots = new Map<number, Slot<Result>>();
  const limit = createConcurrencyLimit(concurrency);
  let awaitedHeight: number | undefined;

  function start(from: number, planned: PlannedFetch<Result>, isNewest: boolean): Slot<Result> {
    const slot = createSlot<Result>(planned.to);
    slots.set(from, slot);

    function next(fetched: Result | undefined): void {
      if (fetched) {
        slot.to = fetched.to;
        slot.recordCount = fetched.recordCount;
      } else {
        slots.delete(from);
      }
      slot.resolve(fetched);
    }

    function error(cause: unknown): void {
      slots.delete(from);
      slot.reject(cause);
      // A server often lacks the block that it has just announced, which says nothing of its load.
      if (!isNewest) limit.halve();
    }

    slot.fetching.add(planned.result$.pipe(take(1)).subscribe({ next, error }));
    return slot;
  }

  function cancel(from: number): void {
    slots.get(from)?.fetching.unsubscribe();
    slots.delete(from);
  }

  /** Starts fetches until as many slots as the limit allows follow `from`. Gives the first of them. */
  function fill(from: number, last: number): Slot<Result> | undefined {
    let first: Slot<Result> | undefined;
    let waitingRecords = 0;
    let height = from;
    for (let count = 1; count <= limit.current() && height <= last; count++) {
      let slot = slots.get(height);
      if (!slot) {
        if (waitingRecords > MAX_WAITING_RECORDS) break;
        const planned = plan(height, endOfHole(height, last, slots.keys()));
        if (!planned) break;
        slot = start(height, planned, height === last);
      }
      first ??= slot;
      waitingRecords += slot.recordCount;
      height = slot.to + 1;
    }
    // Each fetch that stops short leaves a hole, which takes a new slot. The furthest slot is
    // dropped so that their number stays bounded.
    if (slots.size > 2 * concurrency) cancel(Math.max(...slots.keys()));
    return first;
  }

  return {
    async take(from, last) {
      awaitedHeight = from;
      const slot = fill(from, last);
      const fetched = await slot?.result.finally(() => {
        awaitedHeight = undefined;
      });
      // A success shows that the server can take the limit only if the limit was reached, which
      // means that one more slot would not have fitted under it.
      const wasAtLimit = slots.size + 1 > limit.current();
      slots.delete(from);
      if (fetched && wasAtLimit) limit.raise();
      return fetched;
    },
    extendTo(last) {
      if (awaitedHeight !== undefined && slots.has(awaitedHeight)) fill(awaitedHeight, last);
    },
    clear() {
      for (const from of slots.keys()) cancel(from);
    },
  };
}
