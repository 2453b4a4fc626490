import { stringifyJson } from '@millrace/core';
import { type Fields, readFields } from '../json-api.js';
import type { Peer } from '../server.js';

export interface StreamEvent extends Fields {
  readonly id: string;
}

/** One WebSocket target: its buffer, and the sockets that split its events. */
export interface Target {
  /** The target as REST shows it. */
  readonly record: Fields;
  readonly push: (event: StreamEvent) => void;
  readonly attach: (peer: Peer) => void;
  /** The ids that are buffered, or sent and not yet acknowledged. */
  readonly unacknowledged: () => string[];
}

export interface TargetOptions {
  readonly maxUnacknowledged: number;
  readonly onAck: (id: string) => void;
}

/**
 * A target sends each event to one of its sockets, and keeps it until that socket acknowledges it
 * with `{ id }`. When its buffer overflows it drops the oldest, and says so before the next event.
 */
export function createTarget(record: Fields, { maxUnacknowledged, onAck }: TargetOptions): Target {
  const maxBuffered = Number(record.max_buffer_count);
  const waitsForAcks = (record.settings as Fields | undefined)?.mode !== 'noack';
  const buffer: StreamEvent[] = [];
  /** Each socket, with what it has been sent and has not acknowledged, in the order of their turns. */
  const sockets = new Map<Peer, StreamEvent[]>();
  let droppedCount = 0;

  function reportDropped(peer: Peer): void {
    const data = {
      target_id: record.id,
      dropped_msg_count: droppedCount,
      pending_msg_count: buffer.length,
      time: new Date().toISOString(),
    };
    peer.send(stringifyJson({ protocol: 'system', event_type: 'system.dropped.messages', data }));
    droppedCount = 0;
  }

  /**
   * The socket with the fewest unacknowledged events, unless even that one has its fill. The sort
   * is stable, so equally busy sockets take turns.
   */
  function leastBusySocket(): { peer: Peer; sent: StreamEvent[] } | undefined {
    const all = [...sockets].map(([peer, sent]) => ({ peer, sent }));
    all.sort((a, b) => a.sent.length - b.sent.length);
    return all.find(({ sent }) => sent.length < maxUnacknowledged);
  }

  function sendBuffered(): void {
    while (buffer.length) {
      const socket = leastBusySocket();
      if (!socket) return;
      const { peer, sent } = socket;
      if (droppedCount) reportDropped(peer);
      const event = buffer.shift() as StreamEvent;
      if (waitsForAcks) sent.push(event);
      // The socket goes to the back, or the first of several that keep up would get every event.
      sockets.delete(peer);
      sockets.set(peer, sent);
      peer.send(stringifyJson(event));
    }
  }

  function attach(peer: Peer): void {
    const sent: StreamEvent[] = [];
    sockets.set(peer, sent);
    peer.text$.subscribe({
      next(text) {
        // An acknowledgement counts only on the socket that the event went to.
        const id = readFields(text)?.id;
        const index = sent.findIndex((event) => event.id === id);
        if (index < 0) return;
        sent.splice(index, 1);
        onAck(id as string);
        sendBuffered();
      },
      complete() {
        sockets.delete(peer);
        buffer.unshift(...sent);
        sendBuffered();
      },
    });
    sendBuffered();
  }

  return {
    record,
    attach,
    push(event) {
      buffer.push(event);
      sendBuffered();
      const dropped = buffer.splice(0, Math.max(0, buffer.length - maxBuffered));
      droppedCount += dropped.length;
    },
    unacknowledged() {
      const sent = [...sockets.values()].flat();
      return [...sent, ...buffer].map(({ id }) => id);
    },
  };
}
