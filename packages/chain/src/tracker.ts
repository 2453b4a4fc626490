import { MillraceError, retryBackoff } from '@millrace/core';
import { createBroadcast } from '@millrace/core/internal';
import {
  concat,
  defer,
  EMPTY,
  expand,
  ignoreElements,
  merge,
  NEVER,
  type Observable,
  of,
  ReplaySubject,
  share,
  Subject,
  switchMap,
  take,
  takeUntil,
  tap,
  throwError,
  timer,
} from 'rxjs';
import type { FinalityTag, HeadSource } from './engine-source.js';
import { watchFinality } from './finality.js';
import { createHeaderLine } from './header-line.js';
import { backoffFor, type RetryContext } from './patience.js';
import type { BlockLink } from './source.js';

const FIRST_RECHECK_MS = 100;

/** The server's head, pieced together from announcements and lookups. */
export interface Tracker<Header> {
  /** Emits when the tip or the server's height has changed. */
  readonly changes$: Observable<void>;
  /** Hashes of blocks that the server has withdrawn. */
  readonly retractions$: Observable<string> | undefined;
  readonly tip: () => Header | undefined;
  /** The tip and those of its ancestors that are known without a lookup, oldest first. */
  readonly line: () => readonly Header[];
  /** The first height that was news to this tracker. */
  readonly firstNewHeight: () => number | undefined;
  /** The height that lookups have reached. They may lag the announcements. */
  readonly servedHeight: () => number;
  /** Where the server last said that it is. Below the tip if it has fallen back along the line. */
  readonly height: () => number;
  /** The height of the newest block with this tag, now and on each rise. */
  readonly finality$: (tag: FinalityTag) => Observable<number>;
  /** Whether the last lookup of the head succeeded. */
  readonly isAnswering: () => boolean;
  readonly isOutage: (error: Error) => boolean;
  /** Asks the server for its head. */
  readonly check: () => void;
  /** Keeps at least this many headers on the line from now on. */
  readonly remember: (count: number) => void;
}

/**
 * An announcement is believed if it extends the tip. Any other may be stale, so it counts only
 * once the server's own head agrees with it. Emits the tracker, and ends as the announcements do.
 */
function runTracker<Header extends BlockLink>(
  source: HeadSource<Header>,
  context: RetryContext,
): Observable<Tracker<Header>> {
  const { heads$, latest, heightOf, polledHeads$ = EMPTY, pollIntervalMs = 15_000 } = source;
  const line = createHeaderLine<Header>();
  const changes = createBroadcast<undefined>();
  const retractions = createBroadcast<string>();
  const doubts$ = new Subject<void>();
  const ended$ = new Subject<void>();
  const finalities = new Map<FinalityTag, Observable<number>>();
  let firstNewHeight: number | undefined;
  let servedHeight = -1;
  let height = -1;
  let isDoubted = false;
  let isAnswering = true;

  const tip = (): Header | undefined => line.headers.at(-1);

  function believe(head: Header): void {
    line.adopt(head);
    height = (tip() as Header).number;
    changes.next(undefined);
  }

  function check(): void {
    isDoubted = true;
    doubts$.next();
  }

  function onAnnouncement(head: Header | null): void {
    if (head && line.includes(head.hash)) return;
    const parent = head && line.find(head.parentHash);
    const step = parent ? head.number - parent.number : 1;
    // A server with history can be asked whether it really skipped a height.
    if (!head || step < 1 || (latest && step > 1)) {
      check();
    } else if (!latest || !tip() || parent === tip()) {
      firstNewHeight ??= head.number;
      believe(head);
    } else {
      line.propose(head);
      check();
    }
  }

  function onLookup(head: Header, tipWhenAsked: Header | undefined): void {
    isAnswering = true;
    servedHeight = head.number;
    firstNewHeight ??= head.number + 1;
    if (!line.includes(head.hash)) {
      believe(head);
    } else if (tip() === tipWhenAsked && height !== head.number) {
      // No announcement overtook the lookup, so the server really is at this earlier block.
      height = head.number;
      changes.next(undefined);
    }
  }

  /** A polled head that is not ahead may be a slower endpoint's, so it proves nothing by itself. */
  function onPolledHead(head: Header): void {
    if (head.number > (tip()?.number ?? -1)) onLookup(head, tip());
    else onAnnouncement(head);
  }

  function onRetraction(hash: string): void {
    line.retract(hash);
    retractions.next(hash);
    changes.next(undefined);
  }

  /** One lookup at a time: at once after a doubt, soon while an announcement is disputed, else rarely. */
  function poll(lookUpHead: NonNullable<typeof latest>): Observable<unknown> {
    let recheckMs = 0;
    let tipWhenAsked: Header | undefined;
    const lookup$ = defer(() => {
      isDoubted = false;
      tipWhenAsked = tip();
      return lookUpHead();
    }).pipe(
      take(1),
      tap({ error: () => (isAnswering = false) }),
      retryBackoff(backoffFor(context)),
      tap((head) => onLookup(head, tipWhenAsked)),
    );

    function nextLookup(): Observable<Header> {
      const shouldRecheck = line.disputed() && !isDoubted;
      recheckMs = shouldRecheck ? Math.min(pollIntervalMs, recheckMs * 2 || FIRST_RECHECK_MS) : 0;
      const quiet$ = merge(of(0), changes.values$).pipe(
        switchMap(() => timer(recheckMs || pollIntervalMs)),
      );
      const doubt$: Observable<unknown> = isDoubted ? of(0) : doubts$;
      return merge(doubt$, quiet$).pipe(
        take(1),
        switchMap(() => lookup$),
      );
    }
    return lookup$.pipe(expand(nextLookup));
  }

  function finality$(tag: FinalityTag): Observable<number> {
    if (!heightOf) {
      const summary = `${context.stream} has no '${tag}' blocks, so confirmations must be a number`;
      return throwError(() => new MillraceError('UNSUPPORTED', summary));
    }
    const heights$ =
      finalities.get(tag) ?? watchFinality(() => heightOf(tag), changes.values$, context);
    finalities.set(tag, heights$);
    return heights$;
  }

  const tracker: Tracker<Header> = {
    changes$: changes.values$,
    retractions$: source.retractions$ && retractions.values$,
    tip,
    line: () => line.headers,
    firstNewHeight: () => firstNewHeight,
    servedHeight: () => servedHeight,
    height: () => height,
    finality$,
    isAnswering: () => isAnswering,
    isOutage: (error) => !!source.isOutage?.(error),
    check,
    remember: line.remember,
  };

  const watching$ = merge(
    (source.retractions$ ?? EMPTY).pipe(tap(onRetraction)),
    heads$.pipe(tap({ next: onAnnouncement, complete: () => ended$.next() })),
    polledHeads$.pipe(tap(onPolledHead)),
    latest ? poll(latest) : NEVER,
  );
  return concat(of(tracker), watching$.pipe(ignoreElements(), takeUntil(ended$)));
}

/** One tracker for all subscribers. It starts afresh once the last has left. */
export function trackChain<Header extends BlockLink>(
  openSource: () => HeadSource<Header>,
  context: RetryContext,
): Observable<Tracker<Header>> {
  return defer(() => runTracker(openSource(), context)).pipe(
    share({ connector: () => new ReplaySubject(1) }),
  );
}
