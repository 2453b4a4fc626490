// The tracker decides which block is the head of the chain. It knows nothing of records or of
// subscribers: each cursor compares its own blocks with the tracker's line of headers.
import { createBroadcast } from '@millrace/core/internal';
import {
  concat,
  defer,
  EMPTY,
  ignoreElements,
  map,
  merge,
  NEVER,
  type Observable,
  type ObservableInput,
  of,
  ReplaySubject,
  share,
  Subject,
  take,
  takeUntil,
  tap,
} from 'rxjs';
import type { FinalityTag, HeadSource } from './engine-source.js';
import { createFinality } from './finality.js';
import { createHeadPoller } from './head-poller.js';
import { createHeaderLine, type HeaderLine } from './header-line.js';
import type { RetryContext } from './retry-lookup.js';
import type { BlockLink } from './source.js';

const DEFAULT_POLL_INTERVAL_MS = 15_000;

/** The server's head, pieced together from announcements and lookups. */
export interface Tracker<Header> {
  /** Emits when the tip or the server's height has changed. */
  readonly changes$: Observable<void>;
  /** Hashes of blocks that the server has withdrawn. */
  readonly retractions$: Observable<string> | undefined;
  readonly tip: () => Header | undefined;
  /** The tip and those of its ancestors that are known without a lookup, oldest first. */
  readonly line: () => readonly Header[];
  /** The height of the first block that was built after this tracker started. */
  readonly firstNewHeight: () => number | undefined;
  /** The height that the last lookup of the head gave. Lookups may lag the announcements. */
  readonly servedHeight: () => number;
  /** Where the server last said that it is. That is below the tip if the server has fallen behind. */
  readonly height: () => number;
  /** The height of the newest block with this tag, now and on each rise. */
  readonly finality$: (tag: FinalityTag) => Observable<number>;
  /** Whether the last lookup of the head succeeded. */
  readonly isAnswering: () => boolean;
  /** Whether a server's error is one that passes, however long it takes. */
  readonly isOutage: (error: Error) => boolean;
  /** Asks the server for its head. */
  readonly check: () => void;
  /** Keeps at least this many headers on the line from now on. */
  readonly remember: (count: number) => void;
}

/** How an announced block relates to the line of headers. */
type Announcement =
  /** It is on the line already. */
  | 'known'
  /** It becomes the tip at once. */
  | 'trusted'
  /** It is not built on the tip. That may be a reorg, a hole or a stale push, so the server is asked. */
  | 'disputed'
  /** Its height does not follow its parent's, so it is dropped and the server is asked. */
  | 'implausible';

function classify<Header extends BlockLink>(
  head: Header,
  line: HeaderLine<Header>,
  hasHistory: boolean,
): Announcement {
  if (line.includes(head.hash)) return 'known';
  const parent = line.find(head.parentHash);
  if (parent && head.number <= parent.number) return 'implausible';
  // A server without history cannot be asked, so its announcements are all there is to go by.
  if (!hasHistory) return 'trusted';
  if (parent && head.number > parent.number + 1) return 'implausible';
  const tip = line.tip();
  return !tip || parent === tip ? 'trusted' : 'disputed';
}

/** Emits the tracker, keeps it up to date, and ends as the announcements do. */
function runTracker<Header extends BlockLink>(
  source: HeadSource<Header>,
  context: RetryContext,
): Observable<Tracker<Header>> {
  const { heads$, latest, polledHeads$ = EMPTY } = source;
  const { pollIntervalMs = DEFAULT_POLL_INTERVAL_MS } = source;
  const line = createHeaderLine<Header>();
  const changes = createBroadcast<undefined>();
  const changes$ = changes.values$;
  const retractions = createBroadcast<string>();
  const { tip, isDisputed } = line;
  const poller = createHeadPoller({ pollIntervalMs, changes$, isDisputed }, context);
  let firstNewHeight: number | undefined;
  let servedHeight = -1;
  let height = -1;
  let isAnswering = true;

  function adopt(head: Header): void {
    line.adopt(head);
    height = (tip() as Header).number;
    changes.next(undefined);
  }

  function onAnnouncement(head: Header | null): void {
    if (!head) {
      poller.request();
      return;
    }
    const announcement = classify(head, line, latest !== undefined);
    if (announcement === 'trusted') {
      firstNewHeight ??= head.number;
      adopt(head);
    } else if (announcement === 'disputed') {
      line.dispute(head);
      poller.request();
    } else if (announcement === 'implausible') {
      poller.request();
    }
  }

  /** The server's own answer is believed, even if it is on another branch or a shorter one. */
  function onLookup(head: Header, tipWhenAsked: Header | undefined): void {
    isAnswering = true;
    servedHeight = head.number;
    firstNewHeight ??= head.number + 1;
    if (!line.includes(head.hash)) {
      adopt(head);
    } else if (tip() === tipWhenAsked && height !== head.number) {
      // No announcement overtook the lookup, so the server really is at this block of the line.
      height = head.number;
      changes.next(undefined);
    }
  }

  /** A polled head that is not ahead may be a slower endpoint's, so it proves nothing by itself. */
  function onPolledHead(head: Header): void {
    const tipHeight = tip()?.number ?? -1;
    if (head.number > tipHeight) onLookup(head, tip());
    else onAnnouncement(head);
  }

  function onRetraction(hash: string): void {
    line.retract(hash);
    retractions.next(hash);
    changes.next(undefined);
  }

  function onLookupError(): void {
    isAnswering = false;
  }

  function pollHead(lookUpHead: () => ObservableInput<Header>): Observable<unknown> {
    const lookup$ = defer(() => {
      const tipWhenAsked = tip();
      return defer(lookUpHead).pipe(map((head) => ({ head, tipWhenAsked })));
    }).pipe(take(1), tap({ error: onLookupError }));
    return poller.poll(lookup$, ({ head, tipWhenAsked }) => onLookup(head, tipWhenAsked));
  }

  const tracker: Tracker<Header> = {
    changes$,
    retractions$: source.retractions$ && retractions.values$,
    tip,
    line: () => line.headers,
    firstNewHeight: () => firstNewHeight,
    servedHeight: () => servedHeight,
    height: () => height,
    finality$: createFinality(source.heightOf, changes$, context),
    isAnswering: () => isAnswering,
    isOutage: (error) => source.isOutage?.(error) ?? false,
    check: poller.request,
    remember: line.remember,
  };

  const ended$ = new Subject<void>();
  const watching$ = merge(
    (source.retractions$ ?? EMPTY).pipe(tap(onRetraction)),
    heads$.pipe(tap({ next: onAnnouncement, complete: () => ended$.next() })),
    polledHeads$.pipe(tap(onPolledHead)),
    latest ? pollHead(latest) : NEVER,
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
