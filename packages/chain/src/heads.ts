import {
  defer,
  EMPTY,
  expand,
  ignoreElements,
  merge,
  type MonoTypeOperatorFunction,
  NEVER,
  type Observable,
  Subject,
  switchMap,
  take,
  takeUntil,
  tap,
  timer,
} from 'rxjs';
import type { BlockLink, ChainHistory, ChainSource } from './source.js';

const FIRST_RECHECK_MS = 100;

/** The server's head, pieced together from announcements and lookups. */
export interface Heads<Header> {
  /** Does the watching. It ends as the source's announcements do. */
  readonly run$: Observable<never>;
  /** Emits when there may be something to do, with `true` for an announcement. */
  readonly changes$: Observable<boolean>;
  readonly tip: () => Header | undefined;
  /** The tip and those of its ancestors that are known without a lookup, oldest first. */
  readonly line: () => readonly Header[];
  /** The height that lookups have reached. They may lag the announcements. */
  readonly servedHeight: () => number;
  /** Where the server last said that it is. Below the tip if it has fallen back along the line. */
  readonly height: () => number;
  /** Hashes that the server retracted, for the reader to take. */
  readonly retracted: string[];
  /** Asks the server for its head. */
  readonly check: () => void;
}

/**
 * An announcement is believed if it extends the tip. Any other may be stale, so it counts only
 * once the server's own head agrees with it.
 */
export function createHeads<T extends object, Header extends BlockLink>(
  { heads$, history, growth$ = EMPTY, retractions$ = EMPTY }: ChainSource<T, Header>,
  capacity: number,
  retry: MonoTypeOperatorFunction<Header>,
): Heads<Header> {
  const changes$ = new Subject<boolean>();
  const doubts$ = new Subject<void>();
  const ended$ = new Subject<void>();
  /** The latest announcements that link up, oldest first. */
  const announced: Header[] = [];
  const retracted: string[] = [];
  let tip: Header | undefined;
  let servedHeight = -1;
  let height = -1;
  let isDoubted = false;

  const indexOf = (hash: string): number => announced.findLastIndex((head) => head.hash === hash);
  const isAgreed = (): boolean => tip === announced.at(-1);

  function place(head: Header): void {
    announced.length = indexOf(head.parentHash) + 1;
    if (announced.push(head) > capacity) announced.shift();
  }

  function believe(head: Header, isAnnouncement: boolean): void {
    const isNew = head.hash !== tip?.hash;
    tip = head;
    if (!isNew) return;
    height = head.number;
    changes$.next(isAnnouncement);
  }

  function check(): void {
    isDoubted = true;
    doubts$.next();
  }

  function announce(head: Header | null): void {
    if (head && indexOf(head.hash) >= 0) return;
    const parent = head && announced[indexOf(head.parentHash)];
    const step = parent ? head.number - parent.number : 1;
    // Only a chain without history may skip heights.
    if (!head || step < 1 || (history && step > 1)) check();
    else {
      place(head);
      if (history && tip && head.parentHash !== tip.hash) check();
      else believe(head, true);
    }
  }

  function observe(head: Header, tipWhenAsked: Header | undefined): void {
    servedHeight = head.number;
    if (head.number > (announced.at(-1)?.number ?? -1)) place(head);
    const leadsThere = indexOf(head.hash) >= 0 || head.hash === announced[0]?.parentHash;
    believe(leadsThere ? (announced.at(-1) as Header) : head, false);
    if (tip !== tipWhenAsked || height === head.number) return;
    height = head.number;
    changes$.next(false);
  }

  function retract(hash: string): void {
    const index = indexOf(hash);
    if (index >= 0) tip = announced[(announced.length = index) - 1];
    if (retracted.push(hash) > capacity) retracted.shift();
    changes$.next(false);
  }

  /** One lookup at a time: at once after a doubt, soon while announcements differ, else rarely. */
  function poll({ latest, pollIntervalMs = 15_000 }: ChainHistory<T, Header>): Observable<unknown> {
    let recheckMs = 0;
    let tipWhenAsked: Header | undefined;
    const lookup$ = defer(() => {
      isDoubted = false;
      tipWhenAsked = tip;
      return latest();
    }).pipe(
      take(1),
      retry,
      tap((head) => observe(head, tipWhenAsked)),
    );

    function next(): Observable<Header> {
      recheckMs =
        isAgreed() || isDoubted ? 0 : Math.min(pollIntervalMs, recheckMs * 2 || FIRST_RECHECK_MS);
      const quiet$ = merge([0], changes$).pipe(switchMap(() => timer(recheckMs || pollIntervalMs)));
      return merge(isDoubted ? [0] : doubts$, quiet$).pipe(
        take(1),
        switchMap(() => lookup$),
      );
    }
    return lookup$.pipe(expand(next));
  }

  return {
    run$: merge(
      retractions$.pipe(tap(retract)),
      growth$.pipe(tap(() => changes$.next(false))),
      heads$.pipe(tap({ next: announce, complete: () => ended$.next() })),
      history ? poll(history) : NEVER,
    ).pipe(ignoreElements(), takeUntil(ended$)),
    changes$,
    retracted,
    check,
    tip: () => tip,
    line: () => (isAgreed() ? announced : [tip as Header]),
    height: () => height,
    servedHeight: () => servedHeight,
  };
}
