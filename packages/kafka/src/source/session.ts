import { asMillraceError } from '@millrace/core/provider';
import {
  filter,
  firstValueFrom,
  merge,
  Observable,
  Subject,
  Subscription,
  take,
  timer,
} from 'rxjs';
import type { BatchPayload, Member, Position } from '../clients/driver.js';
import { kafkaFailure } from '../clients/failures.js';
import { type Context, disconnect } from '../context.js';
import { createAssignment } from './assignment.js';
import { deliverBatch, type MemberState } from './batch.js';
import type { Feed } from './feed.js';

export interface Membership {
  readonly groupId: string;
  readonly feeds: ReadonlyMap<string, Feed>;
  /** Topics that have been found before. */
  readonly known: WeakSet<Feed>;
  /** The end of the previous session, which must have left before this one joins. */
  left: Promise<unknown>;
}

/** Finds each topic, and notes its floors. A topic that is refused fails its own streams only. */
async function survey({ admin }: Member, { feeds, known }: Membership): Promise<string[]> {
  const topics: string[] = [];
  for (const feed of [...feeds.values()]) {
    const { topic, start, floors } = feed;
    try {
      const marks = await admin.fetchTopicOffsets(topic);
      if (start && !known.has(feed)) {
        for (const { partition, low, high } of marks) {
          floors.set(partition, start({ low: Number(low), high: Number(high) }));
        }
      }
      known.add(feed);
      topics.push(topic);
    } catch (error) {
      const failure = kafkaFailure(error, `Cannot read ${topic}`, known.has(feed));
      if (failure.retryable || feeds.size === 1) throw failure;
      feed.fail(failure);
    }
  }
  return topics;
}

/** One stay in a consumer group. It emits on each assignment, and errors if the client gives up. */
export function session$(context: Context, membership: Membership): Observable<void> {
  const { driver, group, maxInFlight, closeTimeoutMs } = context;
  const { groupId, feeds } = membership;

  return new Observable<void>((subscriber) => {
    const changes$ = new Subject<void>();
    const pauses = new Subscription();
    let hasJoined = false;
    let isOverdue = false;
    /** Changes of assignment, in their order. A batch waits for those before it. */
    let assigned: Promise<unknown> = Promise.resolve();
    let working: Promise<unknown> = assigned;

    const failureOf = (error: unknown): ReturnType<typeof kafkaFailure> =>
      kafkaFailure(error, `The consumer of group ${groupId} failed`, hasJoined);
    const fail = (error: unknown): void => subscriber.error(failureOf(error));

    function inOrder(change: () => unknown): void {
      assigned = assigned.then(change).catch(fail);
    }

    let member: Member;
    try {
      member = driver.member(groupId, {
        onCrash: fail,
        onAssign(partitions) {
          hasJoined = true;
          inOrder(() => assignment.add(partitions).then(() => subscriber.next()));
        },
        onRevoke: (partitions) => inOrder(() => assignment.remove(partitions)),
        onHole: (hole) => inOrder(() => assignment.get(hole)?.noteHole(hole)),
      });
    } catch (error) {
      throw asMillraceError(error, 'INVALID_ARGUMENT', 'The client refused the consumer settings');
    }
    const assignment = createAssignment(feeds, { member, commit, fail });
    const state: MemberState = {
      maxInFlight,
      changes$,
      isStopping: () => subscriber.closed,
      isOverdue: () => isOverdue,
    };

    async function commit(position: Position): Promise<boolean> {
      try {
        await member.consumer.commitOffsets([position]);
        return true;
      } catch (error) {
        const failure = failureOf(error);
        const message = `a commit failed, so records may be repeated: ${failure.serverMessage}`;
        if (failure.retryable) group.notify({ type: 'info', stream: position.topic, message });
        else fail(failure);
        return false;
      }
    }

    function pauseUntilReady(payload: BatchPayload, feed: Feed | undefined): void {
      const resume = payload.pause();
      pauses.add(feed?.changes$.pipe(filter(feed.isReady), take(1)).subscribe(() => resume()));
    }

    async function each(payload: BatchPayload): Promise<void> {
      await assigned;
      const { batch } = payload;
      const feed = feeds.get(batch.topic);
      const progress = assignment.get(batch);
      if (feed?.isReady() && progress && !subscriber.closed && !payload.isStale()) {
        const deliver = (): Promise<void> => deliverBatch(payload, feed, progress, state);
        const first = Number(batch.messages[0]?.offset);
        await feed.whileDelivering(() => progress.enter(first, deliver));
      }
      if (subscriber.closed) pauseUntilReady(payload, undefined);
      else if (!feed?.isReady()) pauseUntilReady(payload, feed);
    }

    async function join(): Promise<void> {
      if (!subscriber.closed) await member.admin.connect();
      const topics = subscriber.closed ? [] : await survey(member, membership);
      if (subscriber.closed || !topics.length) return;
      await member.start(topics, (payload) => (working = each(payload)));
    }

    /** `close()` completes the streams, so their consumers are working off what they still have. */
    async function awaitAcknowledgements(): Promise<void> {
      const all = assignment.all();
      const wake$ = merge(changes$, ...all.map(({ releases$ }) => releases$));
      while (!isOverdue && all.some(({ tracker }) => tracker.isPending())) {
        await firstValueFrom(wake$);
      }
    }

    async function leave(joining: Promise<void>): Promise<void> {
      pauses.unsubscribe();
      changes$.next();
      const deadline = timer(closeTimeoutMs).subscribe(() => {
        isOverdue = true;
        changes$.next();
      });
      // kafkajs commits nothing once told to stop, and cannot be stopped while it joins.
      await Promise.allSettled([joining, working, assigned]);
      if (context.isClosing()) await awaitAcknowledgements();
      deadline.unsubscribe();
      await Promise.allSettled(assignment.all().map((progress) => progress.commit()));
      assignment.stop();
      await disconnect(member, member.admin);
    }

    const joining = membership.left.then(join).catch(fail);
    return () => context.track((membership.left = leave(joining)));
  });
}
