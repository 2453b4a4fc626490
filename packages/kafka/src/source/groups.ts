import { MillraceError } from '@millrace/core';
import {
  debounce,
  distinctUntilChanged,
  finalize,
  map,
  Subject,
  switchMap,
  takeUntil,
  takeWhile,
  timer,
} from 'rxjs';
import { type Context, createLink, type Link } from '../context.js';
import { createFeed, type Feed, type Reader, type Start } from './feed.js';
import { type Membership, session$ } from './session.js';

export interface Place {
  readonly groupId: string;
  readonly topic: string;
  readonly start: Start | undefined;
}

/** Adds a reader to a topic of a group, until `leave` is called. */
export type Join = (place: Place, reader: Reader) => { feed: Feed; leave: () => void };

interface Group {
  readonly feeds: Map<string, Feed>;
  /** Takes the time to wait before the topics are looked at again. */
  readonly changed: Subject<number>;
}

/**
 * Keeps one consumer for each group. Two would split a topic's partitions between two streams of
 * this process, and kafkajs assigns nothing to a member whose topics differ from the leader's.
 */
export function createGroups(context: Context): Join {
  const groups = new Map<string, Group>();
  /** Kept so that `status$` shows the failure until something else is tried. */
  let failed: Link | undefined;

  function open(groupId: string): Group {
    failed?.close();
    const link = createLink(context);
    const group: Group = { feeds: new Map(), changed: new Subject() };
    const { feeds, changed } = group;
    const membership: Membership = {
      groupId,
      feeds,
      known: new WeakSet(),
      left: Promise.resolve(),
    };
    const forget = (): void => {
      if (groups.get(groupId) === group) groups.delete(groupId);
    };

    function usedFeeds(): Feed[] {
      for (const feed of feeds.values()) if (!feed.isUsed()) feeds.delete(feed.topic);
      return [...feeds.values()];
    }

    groups.set(groupId, group);
    changed
      .pipe(
        debounce((delayMs) => timer(delayMs)),
        map(usedFeeds),
        distinctUntilChanged((a, b) => a.length === b.length && a.every((it, i) => it === b[i])),
        switchMap((used) => {
          if (!used.length) return [false];
          link.set({ state: 'connecting', attempt: 1 });
          return session$(context, membership).pipe(
            link.healing(),
            map(() => true),
          );
        }),
        takeWhile(Boolean),
        takeUntil(context.group.closed$),
        finalize(forget),
      )
      .subscribe({
        next: link.opened,
        complete: link.close,
        error(error: MillraceError) {
          // At once, since a subscriber may try again from its error handler.
          forget();
          failed?.close();
          (failed = link).set({ state: 'failed', error });
          for (const feed of feeds.values()) feed.fail(error);
        },
      });
    return group;
  }

  return ({ groupId, topic, start }, reader) => {
    const { feeds, changed } = groups.get(groupId) ?? open(groupId);
    const feed = feeds.get(topic) ?? createFeed(topic, start);
    if (feed.start !== start) {
      const summary = `${topic} is already being read in group ${groupId} with another \`from\``;
      throw new MillraceError('INVALID_ARGUMENT', summary);
    }
    feeds.set(topic, feed);
    const remove = feed.add(reader);
    changed.next(0);
    return {
      feed,
      leave() {
        remove();
        changed.next(context.lingerMs);
      },
    };
  };
}
