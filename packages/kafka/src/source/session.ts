import type { MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import { firstValueFrom, merge, Observable, type Observer } from 'rxjs';
import { disconnect } from '../clients/disconnect.js';
import type { Admin, Driver, Member, MemberEvents, PartitionOffset } from '../clients/driver.js';
import { asKafkaError } from '../clients/errors.js';
import type { KafkaContext } from '../context.js';
import { type Assignment, createAssignment } from './assignment.js';
import { createBatchHandler } from './batch-handler.js';
import type { SharedTopic } from './shared-topic.js';
import { createShutdown, type Shutdown } from './shutdown.js';

/** What a client knows of a consumer group. It outlives each session. */
export interface Membership {
  readonly groupId: string;
  readonly sharedTopics: ReadonlyMap<string, SharedTopic>;
  /** The topics that have been found before. If one is missing later, it is waited for. */
  readonly found: WeakSet<SharedTopic>;
  /** Resolves once the previous session has left, which it must before the next one joins. */
  previousLeft: Promise<unknown>;
}

interface Session {
  readonly join: () => Promise<void>;
  /** Waits for the records that are being handled, commits them, and disconnects. */
  readonly leave: (joining: Promise<void>) => Promise<void>;
}

/**
 * Returns the names of the topics that can be read, and notes the start offsets of those that are
 * found for the first time. A topic that is refused fails its own streams only.
 */
async function findTopics(admin: Admin, { sharedTopics, found }: Membership): Promise<string[]> {
  const names: string[] = [];
  for (const shared of [...sharedTopics.values()]) {
    const { topic, start, startOffsets } = shared;
    try {
      const watermarks = await admin.fetchTopicOffsets(topic);
      if (start && !found.has(shared)) {
        for (const { partition, low, high } of watermarks) {
          startOffsets.set(partition, start({ low: Number(low), high: Number(high) }));
        }
      }
      found.add(shared);
      names.push(topic);
    } catch (error) {
      const failure = asKafkaError(error, `Cannot read ${topic}`, found.has(shared));
      if (failure.retryable || sharedTopics.size === 1) throw failure;
      shared.fail(failure);
    }
  }
  return names;
}

function createMember(driver: Driver, groupId: string, events: MemberEvents): Member {
  try {
    return driver.member(groupId, events);
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', 'The client refused the consumer settings');
  }
}

/** `close()` completes the streams, so their consumers are working off what they still have. */
async function awaitAcknowledgements(assignment: Assignment, shutdown: Shutdown): Promise<void> {
  const partitions = assignment.all();
  const wakeUps$ = merge(shutdown.changes$, ...partitions.map(({ releases$ }) => releases$));
  while (!shutdown.isOverdue() && partitions.some(({ tracker }) => tracker.isPending())) {
    await firstValueFrom(wakeUps$);
  }
}

function createSession(
  context: KafkaContext,
  membership: Membership,
  observer: Observer<void>,
): Session {
  const { groupId, sharedTopics } = membership;
  let hasJoined = false;

  const typed = (error: unknown): MillraceError =>
    asKafkaError(error, `The consumer of group ${groupId} failed`, hasJoined);
  const fail = (error: unknown): void => observer.error(typed(error));

  const member = createMember(context.driver, groupId, {
    onAssign(partitions) {
      hasJoined = true;
      assignment.add(partitions, () => observer.next());
    },
    onRevoke: (partitions) => assignment.remove(partitions),
    onHole: (hole) => assignment.noteHole(hole),
    onCrash: fail,
  });
  const assignment = createAssignment(sharedTopics, { member, commit, fail });
  const shutdown = createShutdown(context.closeTimeoutMs);
  const batches = createBatchHandler(sharedTopics, assignment, shutdown, context.maxInFlight);

  async function commit(offset: PartitionOffset): Promise<boolean> {
    try {
      await member.commit([offset]);
      return true;
    } catch (error) {
      const failure = typed(error);
      if (failure.retryable) {
        const message = `a commit failed, so records may be repeated: ${failure.serverMessage}`;
        context.clientGroup.notify({ type: 'info', stream: offset.topic, message });
      } else {
        fail(failure);
      }
      return false;
    }
  }

  async function join(): Promise<void> {
    if (shutdown.hasBegun()) return;
    await member.admin.connect();
    if (shutdown.hasBegun()) return;
    const topics = await findTopics(member.admin, membership);
    if (shutdown.hasBegun() || topics.length === 0) return;
    await member.start(topics, batches.handle);
  }

  async function leave(joining: Promise<void>): Promise<void> {
    batches.stopResuming();
    const deadline = shutdown.begin();
    // kafkajs commits nothing once told to stop, and cannot be stopped while it joins.
    await Promise.allSettled([joining, batches.whenIdle(), assignment.whenSettled()]);
    if (context.isClosing()) await awaitAcknowledgements(assignment, shutdown);
    deadline.unsubscribe();
    await Promise.allSettled(assignment.all().map((progress) => progress.commit()));
    assignment.stop();
    await disconnect(member, member.admin);
  }

  return { join: () => join().catch(fail), leave };
}

/** One stay in a consumer group. It emits on each assignment, and errors if the client gives up. */
export function session$(context: KafkaContext, membership: Membership): Observable<void> {
  return new Observable<void>((subscriber) => {
    const session = createSession(context, membership, subscriber);
    const joining = membership.previousLeft.then(session.join);
    return () => {
      membership.previousLeft = session.leave(joining);
      context.track(membership.previousLeft);
    };
  });
}
