import type { Connection, Socket } from '@millrace/core';
import { createSocketPool, shareKeyText } from '@millrace/core/internal';
import type { ClientGroup } from '@millrace/core/provider';
import { map } from 'rxjs';
import type { Filter } from '../filter/types.js';

/** The socket of one topic under one filter, which never changes. */
export interface TopicSocket {
  readonly key: string;
  readonly socket: Socket;
  /** Starts or stops a connection's records. It sends only the frames that are still needed. */
  readonly setRunning: (connection: Connection, isRunning: boolean) => void;
}

/**
 * Gives the socket for a topic and filter, which the caller must subscribe to at once. `stop` halts a
 * whole socket, so streams share one only if they also have the same `paused$`.
 */
export type TopicSocketFor = (
  topic: string,
  filter: Filter | undefined,
  paused$: object | undefined,
) => TopicSocket;

/** A socket names its own stream `messages` in notices, whereas users know it by its topic. */
function withTopicInNotices(socket: Socket, topic: string): Socket {
  const notices$ = socket.notices$.pipe(map((notice) => ({ ...notice, stream: topic })));
  return { ...socket, notices$ };
}

function createTopicSocket(key: string, socket: Socket, filter: Filter | undefined): TopicSocket {
  const running = new WeakMap<Connection, boolean>();

  function setRunning(connection: Connection, isRunning: boolean): void {
    const isNewConnection = !running.has(connection);
    const wasRunning = running.get(connection) ?? false;
    running.set(connection, isRunning);
    if (isNewConnection && filter) connection.send({ action: 'setFilter', data: filter });
    if (isRunning !== wasRunning) connection.send({ action: isRunning ? 'start' : 'stop' });
  }

  return { key, socket, setRunning };
}

export function createTopicSockets(
  group: ClientGroup,
  openSocket: (topic: string) => Socket,
): TopicSocketFor {
  const pool = createSocketPool<TopicSocket>(group, 'discard');
  return (topic, filter, paused$) => {
    const key = shareKeyText([topic, JSON.stringify(filter), paused$]);
    const existing = pool.find((member) => member.key === key);
    if (existing) return existing;
    const socket = withTopicInNotices(openSocket(topic), topic);
    return pool.add(createTopicSocket(key, socket, filter));
  };
}
