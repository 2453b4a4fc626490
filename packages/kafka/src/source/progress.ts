import { auditTime, type Observable, Subject, Subscription } from 'rxjs';
import type { Hole, Member, Partition, PartitionOffset } from '../clients/driver.js';
import { type AckTracker, createAckTracker } from './ack-tracker.js';
import { createCommitter } from './committer.js';
import {
  findSkippedRecords,
  findTruncation,
  type LastPosition,
  NO_OFFSET,
} from './lost-records.js';
import type { Gap } from './shared-topic.js';

/** How often progress is committed, and the group hears from a member that is waiting. */
export const TICK_MS = 250;

/**
 * Where a member stands in one partition, for as long as it owns it. It commits what has been
 * handled, and reports a gap whenever a batch does not begin where the last one ended.
 */
export interface PartitionProgress {
  readonly place: Partition;
  /** It is replaced if the partition goes back. */
  readonly tracker: AckTracker;
  /** Emits when a hold is released. */
  readonly releases$: Observable<void>;
  /** Runs the delivery of a batch that begins at `first`, after reporting any gap before it. */
  readonly takeBatch: (first: number, deliver: () => Promise<void>) => Promise<void>;
  /** Commits what has been handled. */
  readonly commit: () => Promise<void>;
  /** Moves past offsets without records, once those before them have been delivered. */
  readonly noteHole: (hole: Hole) => void;
  /** Commits no more by itself, and says where the member stood. */
  readonly stop: () => LastPosition;
}

export interface ProgressContext {
  readonly member: Member;
  readonly reportGap: (gap: Gap) => void;
  /** Resolves with whether the broker stored the offset. It reports its own failures. */
  readonly commit: (offset: PartitionOffset) => Promise<boolean>;
  readonly fail: (error: unknown) => void;
}

/** Returns a function that runs steps one at a time. A step's failure goes to its own caller only. */
function createSerialRunner(): (step: () => Promise<void>) => Promise<void> {
  let queue: Promise<unknown> = Promise.resolve();
  return (step) => {
    const result = queue.then(step);
    queue = result.catch(() => undefined);
    return result;
  };
}

/** `start` is the group's offset, `NO_OFFSET` or `RESET`. */
export function createProgress(
  place: Partition,
  start: number,
  context: ProgressContext,
): PartitionProgress {
  const { member, reportGap, fail } = context;
  const releases$ = new Subject<void>();
  /** Emits when a hole is found, and after each batch, which may have led up to one. */
  const holeChecks$ = new Subject<void>();
  const lifetime = new Subscription();
  /** Commits must keep their order, and must not come between a gap and its report. */
  const inTurn = createSerialRunner();
  const committer = createCommitter(
    start,
    (offset) => context.commit({ ...place, offset: String(offset) }),
    () => lifetime.closed,
  );
  let tracker = createAckTracker(start, () => releases$.next());
  let hole: Hole | undefined;
  let delivery: 'no batch yet' | 'in a batch' | 'between batches' = 'no batch yet';

  const commit = (): Promise<void> => committer.commit(tracker.position());

  async function skipTo(end: number): Promise<void> {
    const from = tracker.next();
    const gap = await findSkippedRecords(member.admin, place, from, end);
    if (gap) {
      // The jump is committed only along with a later record. So a stream that ends on this gap
      // meets it again after a restart.
      if (committer.committed() === from) committer.assume(end);
      reportGap(gap);
    }
    tracker.skipTo(end);
  }

  /** Starts afresh at `first`, because no offset was known, or the batch begins before the one due. */
  async function restartAt(first: number): Promise<void> {
    const offsets = { first, committed: committer.committed(), next: tracker.next() };
    const gap = await findTruncation(member.admin, place, offsets);
    if (gap) {
      committer.forgetStored();
      reportGap(gap);
    }
    committer.assume(first);
    tracker = createAckTracker(first, () => releases$.next());
  }

  async function moveTo(first: number): Promise<void> {
    const next = tracker.next();
    if (next === NO_OFFSET || first < next) await restartAt(first);
    else if (first > next) await skipTo(first);
  }

  /** If a consumer gave a record up, has the client fetch from that record again, and returns true. */
  function rewindIfGivenUp(): boolean {
    if (!tracker.hasGivenUp() || lifetime.closed) return false;
    tracker.rewind();
    member.consumer.seek({ ...place, offset: String(tracker.next()) });
    return true;
  }

  async function crossHole(): Promise<void> {
    if (!hole || delivery === 'in a batch' || tracker.hasGivenUp()) return;
    const { from, end } = hole;
    // A hole with no `from` comes before any record that the client has read in this assignment.
    const isReached = from === undefined ? delivery === 'no batch yet' : from === tracker.next();
    if (!isReached || end <= tracker.next()) return;
    hole = undefined;
    await skipTo(end);
  }

  /** Acknowledgements and holes can come between batches, when nothing else would act on them. */
  async function catchUp(): Promise<void> {
    if (lifetime.closed) return;
    await crossHole();
    if (delivery !== 'in a batch') rewindIfGivenUp();
    await commit();
  }

  async function takeBatch(first: number, deliver: () => Promise<void>): Promise<void> {
    if (rewindIfGivenUp()) return;
    delivery = 'in a batch';
    try {
      await inTurn(() => moveTo(first));
      await deliver();
    } finally {
      delivery = 'between batches';
      rewindIfGivenUp();
      holeChecks$.next();
    }
  }

  for (const trigger$ of [releases$, holeChecks$]) {
    const ticks$ = trigger$.pipe(auditTime(TICK_MS));
    lifetime.add(ticks$.subscribe(() => void inTurn(catchUp).catch(fail)));
  }

  return {
    place,
    get tracker() {
      return tracker;
    },
    releases$,
    takeBatch,
    commit: () => inTurn(commit),
    noteHole(found) {
      hole = found;
      holeChecks$.next();
    },
    stop() {
      lifetime.unsubscribe();
      return { stored: committer.stored(), next: tracker.next() };
    },
  };
}
