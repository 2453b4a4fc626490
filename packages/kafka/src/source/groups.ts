import type { MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import {
  debounce,
  distinctUntilChanged,
  finalize,
  map,
  type Observable,
  of,
  Subject,
  switchMap,
  takeUntil,
  takeWhile,
  timer,
} from 'rxjs';
import type { KafkaContext } from '../context.js';
import { createStatusReporter, type StatusReporter } from '../status.js';
import { type Membership, session$ } from './session.js';
import {
  type ChooseStart,
  createSharedTopic,
  type Reader,
  type SharedTopic,
} from './shared-topic.js';

export interface TopicInGroup {
  readonly groupId: string;
  readonly topic: string;
  readonly start: ChooseStart | undefined;
}

/** Adds a reader to a topic of a group, until `remove` is called. */
export type AddReader = (
  wanted: TopicInGroup,
  reader: Reader,
) => { shared: SharedTopic; remove: () => void };

interface ConsumerGroup {
  readonly sharedTopics: Map<string, SharedTopic>;
  /** Told when a reader comes or goes. The value is how long to wait before acting on it, in ms. */
  readonly changes$: Subject<number>;
}

/** Forgets the topics that have no reader, and returns the others. */
function pruneTopics(sharedTopics: Map<string, SharedTopic>): SharedTopic[] {
  for (const shared of sharedTopics.values()) {
    if (!shared.isUsed()) sharedTopics.delete(shared.topic);
  }
  return [...sharedTopics.values()];
}

function areSameTopics(before: SharedTopic[], now: SharedTopic[]): boolean {
  return before.length === now.length && before.every((shared, index) => shared === now[index]);
}

/**
 * Stays in a group for as long as any of its topics has a reader, and joins it afresh whenever the
 * topics change. It emits on each assignment, and errors once retrying is useless.
 */
function stayInGroup(
  context: KafkaContext,
  groupId: string,
  { sharedTopics, changes$ }: ConsumerGroup,
  status: StatusReporter,
): Observable<unknown> {
  const membership: Membership = {
    groupId,
    sharedTopics,
    found: new WeakSet(),
    previousLeft: Promise.resolve(),
  };
  return changes$.pipe(
    debounce((delayMs) => timer(delayMs)),
    map(() => pruneTopics(sharedTopics)),
    distinctUntilChanged(areSameTopics),
    switchMap((topics) => {
      if (topics.length === 0) return of('unused');
      status.connecting();
      return session$(context, membership).pipe(
        status.retrying(),
        map(() => 'assigned'),
      );
    }),
    takeWhile((event) => event !== 'unused'),
    takeUntil(context.clientGroup.closed$),
  );
}

/**
 * Keeps one consumer for each group. Two would split a topic's partitions between two streams of
 * this process, and kafkajs assigns nothing to a member whose topics differ from the leader's.
 */
export function createGroups(context: KafkaContext): AddReader {
  const groups = new Map<string, ConsumerGroup>();
  /** The last group to fail stays in `status$` until something else is tried. */
  let lastFailed: StatusReporter | undefined;

  function open(groupId: string): ConsumerGroup {
    lastFailed?.close();
    const status = createStatusReporter(context);
    const group: ConsumerGroup = { sharedTopics: new Map(), changes$: new Subject() };

    function forget(): void {
      if (groups.get(groupId) === group) groups.delete(groupId);
    }

    function fail(error: MillraceError): void {
      // The group is forgotten first, since a subscriber may try again from its error handler.
      forget();
      lastFailed?.close();
      lastFailed = status;
      status.failed(error);
      for (const shared of group.sharedTopics.values()) shared.fail(error);
    }

    groups.set(groupId, group);
    stayInGroup(context, groupId, group, status)
      .pipe(finalize(forget))
      .subscribe({ next: status.opened, complete: status.close, error: fail });
    return group;
  }

  return ({ groupId, topic, start }, reader) => {
    const { sharedTopics, changes$ } = groups.get(groupId) ?? open(groupId);
    const shared = sharedTopics.get(topic) ?? createSharedTopic(topic, start);
    if (shared.start !== start) {
      const summary = `${topic} is already being read in group ${groupId} with another \`from\``;
      throw invalidArgument(summary);
    }
    sharedTopics.set(topic, shared);
    const removeReader = shared.add(reader);
    changes$.next(0);
    return {
      shared,
      remove() {
        removeReader();
        changes$.next(context.lingerMs);
      },
    };
  };
}
