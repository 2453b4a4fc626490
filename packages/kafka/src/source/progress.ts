import { auditTime, firstValueFrom, type Observable, Subject, Subscription, timer } from 'rxjs';
import type { Hole, Member, Partition, Position } from '../clients/driver.js';
import { type AckTracker, createAckTracker } from './ack-tracker.js';
import type { Feed } from './feed.js';
import { endsBefore, type LastPosition, NO_OFFSET, RESET, truncationGap } from './truncation.js';

/** How often progress is committed, and the group hears from a member that is waiting. */
export const TICK_MS = 250;

export const hasOffset = (committed: number): boolean => committed >= 0 || committed === RESET;

/** Where a member stands in one partition, for as long as it owns it. */
export interface Progress {
  readonly tracker: AckTracker;
  /** Emits when a hold is released. */
  readonly releases$: Observable<void>;
  /** Runs the delivery of a batch that begins at `first`, after reporting any gap before it. */
  readonly enter: (first: number, deliver: () => Promise<void>) => Promise<void>;
  /** Commits what has been handled. */
  readonly commit: () => Promise<void>;
  /** Moves past offsets without records, once those before them have been delivered. */
  readonly noteHole: (hole: Hole) => void;
  /** Commits no more by itself, and says where the member stood. */
  readonly stop: () => LastPosition;
}

export interface ProgressContext {
  readonly member: Member;
  readonly feed: Pick<Feed, 'gap'>;
  /** Resolves with whether the broker stored the offset. It reports its own failures. */
  readonly commit: (position: Position) => Promise<boolean>;
  readonly fail: (error: unknown) => void;
}

/** `start` is the group's offset, if it has one. */
export function createProgress(
  place: Partition,
  start: number | undefined,
  { member, feed, fail, ...context }: ProgressContext,
): Progress {
  const { topic, partition } = place;
  const releases$ = new Subject<void>();
  const holes$ = new Subject<void>();
  const lifetime = new Subscription();
  let committed = start ?? NO_OFFSET;
  let stored = Math.max(committed, NO_OFFSET);
  let tracker = createAckTracker(committed, () => releases$.next());
  let hole: Hole | undefined;
  let hasRecords = false;
  let isDelivering = false;
  let queue: Promise<unknown> = Promise.resolve();

  /** Steps run one at a time, so that commits keep their order. */
  function inTurn(step: () => Promise<void>): Promise<void> {
    const result = queue.then(step);
    queue = result.catch(() => undefined);
    return result;
  }

  async function commit(): Promise<void> {
    const position = tracker.position();
    if (position <= committed) return;
    // RxJS rethrows a subscriber's error on a timer. If that ends the process, it does so first.
    await firstValueFrom(timer(0));
    if (lifetime.closed) return;
    committed = position;
    if (await context.commit({ topic, partition, offset: String(position) })) stored = position;
  }

  /** Compaction and transaction markers leave holes that lose nothing, unlike retention. */
  async function skipTo(end: number): Promise<void> {
    const from = tracker.next();
    if (from !== NO_OFFSET) {
      const marks = await member.admin.fetchTopicOffsets(topic);
      const low = Number(marks.find((mark) => mark.partition === partition)?.low);
      const to = Math.min(end, low) - 1;
      if (to >= Math.max(from, 0)) reportDeleted(from, to, end);
      else if (from === RESET) reportReset(end);
    }
    tracker.skipTo(end);
  }

  function reportDeleted(from: number, to: number, end: number): void {
    // A gap alone is not committed, so that a stream which fails on it does so again.
    if (committed === from) committed = end;
    const offsets = from === RESET ? `some offsets up to ${to}` : `offsets ${from} to ${to}`;
    const message = `${offsets} of partition ${partition} were deleted before they were read`;
    feed.gap({ ...(from !== RESET && { from }), to, message });
  }

  /** Retention has deleted nothing, so the offset that kafkajs reset was beyond the end. */
  function reportReset(end: number): void {
    committed = end;
    feed.gap(truncationGap(partition, 'went back to its start'));
  }

  async function restartAt(first: number): Promise<void> {
    const next = tracker.next();
    // Records that are not committed may simply have been fetched again.
    if (first < committed || (first < next && (await endsBefore(member.admin, place, next)))) {
      stored = NO_OFFSET;
      feed.gap(truncationGap(partition, `went back from offset ${next} to ${first}`));
    }
    committed = first;
    tracker = createAckTracker(first, () => releases$.next());
  }

  function rewindIfBroken(): boolean {
    if (!tracker.isBroken() || lifetime.closed) return false;
    tracker.rewind();
    member.consumer.seek({ topic, partition, offset: String(tracker.next()) });
    return true;
  }

  async function crossHole(): Promise<void> {
    if (!hole || isDelivering || tracker.isBroken()) return;
    const { from, end } = hole;
    const isReached = from === undefined ? !hasRecords : from === tracker.next();
    if (!isReached || end <= tracker.next()) return;
    hole = undefined;
    await skipTo(end);
  }

  async function tidy(): Promise<void> {
    if (lifetime.closed) return;
    await crossHole();
    if (!isDelivering) rewindIfBroken();
    await commit();
  }

  const tidySoon = (changes$: Observable<void>): Subscription =>
    changes$.pipe(auditTime(TICK_MS)).subscribe(() => void inTurn(tidy).catch(fail));
  lifetime.add(tidySoon(releases$));
  lifetime.add(tidySoon(holes$));

  async function prepare(first: number): Promise<void> {
    hasRecords = true;
    if (first < tracker.next() || tracker.next() === NO_OFFSET) await restartAt(first);
    else if (first > tracker.next()) await skipTo(first);
  }

  return {
    get tracker() {
      return tracker;
    },
    releases$,
    commit: () => inTurn(commit),
    noteHole(found) {
      hole = found;
      holes$.next();
    },
    async enter(first, deliver) {
      if (rewindIfBroken()) return;
      isDelivering = true;
      try {
        await inTurn(() => prepare(first));
        await deliver();
      } finally {
        isDelivering = false;
        rewindIfBroken();
        holes$.next();
      }
    },
    stop() {
      lifetime.unsubscribe();
      return { stored, next: tracker.next() };
    },
  };
}
