import { filter, skipWhile, take } from 'rxjs';
import type { Client, Status } from '../client.js';
import type { ClientGroup } from './client-group.js';

/** A socket, with whatever a provider needs to know about the streams that it carries. */
export interface PoolMember {
  readonly socket: Client;
}

/** The sockets of a client that opens as many as its streams need. */
export interface SocketPool<M extends PoolMember> {
  /** The oldest member that passes the test. */
  readonly find: (test: (member: M) => boolean) => M | undefined;
  /** Adds a member to the pool and its socket to the group, and returns the member. */
  readonly add: (member: M) => M;
}

const isIdle = ({ state }: Status): boolean => state === 'idle';

/**
 * Makes a pool whose sockets `group` presents as one client. A socket leaves the pool when it
 * fails, or when it goes idle after use, so the pool does not grow as streams come and go.
 */
export function createSocketPool<M extends PoolMember>(group: ClientGroup): SocketPool<M> {
  const members = new Set<M>();
  /** These stay in the group, so that `status$` shows the failure until another socket connects. */
  const failedSockets: Client[] = [];

  function closeWhenIdleAgain(member: M): void {
    member.socket.status$.pipe(skipWhile(isIdle), filter(isIdle), take(1)).subscribe(() => {
      members.delete(member);
      member.socket.close();
    });
  }

  function trackFailures(member: M): void {
    member.socket.status$.subscribe(({ state }) => {
      if (state === 'failed') {
        members.delete(member);
        failedSockets.push(member.socket);
      } else if (state === 'connecting') {
        for (const socket of failedSockets.splice(0)) socket.close();
      }
    });
  }

  return {
    find: (test) => [...members].find(test),
    add(member) {
      members.add(member);
      // These three hear of each status in this order, and a user may open a stream when the group
      // does. An idle socket must leave the pool before that, or it would be closed under the stream.
      closeWhenIdleAgain(member);
      group.add(member.socket);
      // A failure must be noted after that. Otherwise the new stream would close the failed socket
      // before its error had gone out, and the streams on it would complete without one.
      trackFailures(member);
      return member;
    },
  };
}
