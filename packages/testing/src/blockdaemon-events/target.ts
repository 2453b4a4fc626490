import { stringifyJson } from '@millrace/core';
import { type Fields, readFields } from '../json-api.js';
import type { Peer } from '../server.js';

export interface Queued extends Fields {
  readonly id: string;
}

/** One WebSocket target: its buffer, and the sockets that split its events. */
export interface Target {
  /** The target as REST shows it. */
  readonly record: Fields;
  readonly push: (event: Queued) => void;
  readonly attach: (peer: Peer) => void;
  /** The ids that are buffered, or sent and not yet acknowledged. */
  readonly unacknowledged: () => string[];
}

export interface TargetOptions {
  readonly maxUnacknowledged: number;
  readonly onAck: (id: string) => void;
}

export function createTarget(record: Fields, { maxUnacknowledged, onAck }: TargetOptions): Target {
  const maxBuffered = Number(record.max_buffer_count);
  const waitsForAcks = (record.settings as Fields | undefined)?.mode !== 'noack';
  const buffer: Queued[] = [];
  /** Each socket, with what it has been sent and has not acknowledged. */
  const sockets = new Map<Peer, Queued[]>();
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

  function deal(): void {
    while (buffer.length) {
      const [freest] = [...sockets].sort(([, a], [, b]) => a.length - b.length);
      if (!freest || freest[1].length >= maxUnacknowledged) return;
      const [peer, sent] = freest;
      if (droppedCount) reportDropped(peer);
      const event = buffer.shift() as Queued;
      if (waitsForAcks) sent.push(event);
      peer.send(stringifyJson(event));
    }
  }

  function attach(peer: Peer): void {
    const sent: Queued[] = [];
    sockets.set(peer, sent);
    peer.text$.subscribe({
      next(text) {
        // An acknowledgement counts only on the socket that the event went to.
        const id = readFields(text)?.id;
        const index = sent.findIndex((event) => event.id === id);
        if (index < 0) return;
        sent.splice(index, 1);
        onAck(id as string);
        deal();
      },
      complete() {
        sockets.delete(peer);
        buffer.unshift(...sent);
        deal();
      },
    });
    deal();
  }

  return {
    record,
    attach,
    push(event) {
      buffer.push(event);
      deal();
      droppedCount += buffer.splice(0, Math.max(0, buffer.length - maxBuffered)).length;
    },
    unacknowledged: () => [...[...sockets.values()].flat(), ...buffer].map(({ id }) => id),
  };
}
