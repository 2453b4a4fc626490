import type { Subscriber } from 'rxjs';
import type { RecordSource } from './engine-source.js';
import type { Settings } from './settings.js';
import type { BlockLink } from './source.js';
import type { Tracker } from './tracker.js';

/**
 * Collects the events that wake a cursor: new records, retractions and a rise of finality. They can
 * come while the cursor is busy with a step, so they are noted here until it looks.
 */
export interface CursorEvents {
  /** Whether any event has come since the last `markSeen`. */
  readonly hasUnseen: () => boolean;
  readonly markSeen: () => void;
  /** Resolves at the next event. */
  readonly next: () => Promise<void>;
  /** Notes an event that comes from elsewhere. */
  readonly wake: () => void;
  /** Gives, once, the hashes of the blocks that the server has withdrawn. */
  readonly takeRetracted: () => string[];
  /** The height of the tag that `confirmations` names, or `Infinity` if it names none. */
  readonly taggedHeight: () => number;
}

/** Listens for as long as `subscriber` lives. A failure of any source of events goes to it. */
export function watchCursorEvents<T extends object, Header extends BlockLink>(
  source: RecordSource<T, Header>,
  tracker: Tracker<Header>,
  { tag, reorgWindow, confirmations }: Settings,
  subscriber: Pick<Subscriber<unknown>, 'add' | 'error'>,
): CursorEvents {
  const retracted: string[] = [];
  let taggedHeight = tag ? -1 : Infinity;
  let hasUnseen = false;
  let endWait: (() => void) | undefined;

  function wake(): void {
    hasUnseen = true;
    endWait?.();
  }

  function onRetraction(hash: string): void {
    retracted.push(hash);
    if (retracted.length > reorgWindow + confirmations) retracted.shift();
    wake();
  }

  function onFinality(height: number): void {
    taggedHeight = height;
    wake();
  }

  const error = (cause: unknown): void => subscriber.error(cause);
  subscriber.add(tracker.retractions$?.subscribe(onRetraction));
  subscriber.add(source.growth$?.subscribe({ next: wake, error }));
  subscriber.add(source.live?.news$.subscribe({ next: wake, error }));
  if (tag) subscriber.add(tracker.finality$(tag).subscribe({ next: onFinality, error }));

  return {
    wake,
    hasUnseen: () => hasUnseen,
    markSeen() {
      hasUnseen = false;
    },
    next: () =>
      new Promise((resolve) => {
        endWait = resolve;
      }),
    takeRetracted: () => retracted.splice(0),
    taggedHeight: () => taggedHeight,
  };
}
