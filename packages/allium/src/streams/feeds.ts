import type { Connection, Socket } from '@millrace/core';
import { shareKeyText } from '@millrace/core/internal';
import type { ClientGroup } from '@millrace/core/provider';
import { map } from 'rxjs';
import type { Filter } from '../filter/types.js';

/** One stream socket: a topic under one filter, which never changes. */
export interface Feed {
  readonly socket: Socket;
  /** Brings a connection to this state, sending only the frames that it has not had. */
  readonly drive: (connection: Connection, running: boolean) => void;
}

/** `owner` keeps apart feeds that are paused separately. Subscribe to the result at once. */
export type FeedPool = (
  topic: string,
  filter: Filter | undefined,
  owner: object | undefined,
) => Feed;

/** Gives equal streams one socket, and forgets a socket once it has lingered unused. */
export function createFeedPool(group: ClientGroup, open: (topic: string) => Socket): FeedPool {
  const feeds = new Map<string, Feed>();
  /** Kept so that `status$` shows the failure until something else is tried. */
  const failed: Socket[] = [];

  return (topic, filter, owner) => {
    const key = shareKeyText([topic, JSON.stringify(filter), owner]);
    const existing = feeds.get(key);
    if (existing) return existing;

    for (const stale of failed.splice(0)) stale.close();
    const socket = open(topic);
    const notices$ = socket.notices$.pipe(map((notice) => ({ ...notice, stream: topic })));
    group.add({ ...socket, notices$ });
    let used = false;
    socket.status$.subscribe(({ state }) => {
      if (state === 'connecting') used = true;
      if (!used || (state !== 'idle' && state !== 'failed')) return;
      feeds.delete(key);
      if (state === 'failed') failed.push(socket);
      else socket.close();
    });

    const states = new WeakMap<Connection, boolean>();
    const feed: Feed = {
      socket,
      drive(connection, running) {
        const was = states.get(connection);
        states.set(connection, running);
        if (was === undefined && filter) connection.send({ action: 'setFilter', data: filter });
        if (running !== (was ?? false)) connection.send({ action: running ? 'start' : 'stop' });
      },
    };
    feeds.set(key, feed);
    return feed;
  };
}
