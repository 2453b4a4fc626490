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
 * What becomes of a socket that has failed, or has gone idle after use.
 * - `reuse`: it stays, for sockets that can carry any stream.
 * - `discard`: it leaves, for sockets that are tied to one stream. Otherwise the pool would grow
 *   as streams come and go.
 */
export type AfterUse = 'reuse' | 'discard';

/** Makes a pool whose sockets `group` presents as one client. */
export function createSocketPool<M extends PoolMember>(
  group: ClientGroup,
  afterUse: AfterUse,
): SocketPool<M> {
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
      if (afterUse === 'reuse') {
        group.add(member.socket);
        return member;
      }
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
