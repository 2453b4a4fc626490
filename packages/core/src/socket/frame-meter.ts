import { Subscription } from 'rxjs';
import type { DecodeOutcomes } from '../codecs/guard.js';
import { probes } from '../probes.js';
import type { FrameSink } from './outbox.js';
import { type ConnectionInfo, openConnections } from './registry.js';
import type { Tracer } from './trace.js';
import type { Frame } from './transport.js';

/** Counts the frames of one connection, and shows each to the user's `trace`. */
export interface FrameMeter {
  readonly countReceived: (frame: Frame) => void;
  /** Wraps a sink, so that each frame that is sent through it is counted. */
  readonly countingSends: (sink: FrameSink) => FrameSink;
  /** Wraps a guard, so that each bad frame that it is told of is counted. */
  readonly countingBadFrames: (guard: DecodeOutcomes) => DecodeOutcomes;
  readonly framesIn: () => number;
  /** Shows the counts in `listConnections` and in metrics, until the result is unsubscribed. */
  readonly publish: (
    reconnects: number,
    isPaused: () => boolean,
    queuedFrames: () => number,
  ) => Subscription;
}

export function createFrameMeter(host: string, trace: Tracer | undefined): FrameMeter {
  const counts = { framesIn: 0, framesOut: 0, sizeIn: 0, sizeOut: 0, badFrames: 0 };

  return {
    framesIn: () => counts.framesIn,
    countReceived(frame) {
      counts.framesIn++;
      counts.sizeIn += frame.length;
      trace?.('in', frame);
    },
    countingSends: (sink) => ({
      bufferedBytes: sink.bufferedBytes,
      isClosing: sink.isClosing,
      send(frame) {
        counts.framesOut++;
        counts.sizeOut += frame.length;
        sink.send(frame);
        trace?.('out', frame);
      },
    }),
    countingBadFrames: (guard) => ({
      good: guard.good,
      bad(error) {
        counts.badFrames++;
        guard.bad(error);
      },
    }),
    publish(reconnects, isPaused, queuedFrames) {
      const openedAt = Date.now();
      const snapshot = (): ConnectionInfo => ({
        host,
        openedAt,
        reconnects,
        paused: isPaused(),
        queuedFrames: queuedFrames(),
        ...counts,
      });
      openConnections.add(snapshot);
      const published = new Subscription(() => openConnections.delete(snapshot));
      published.add(probes.current?.watchConnection(snapshot));
      return published;
    },
  };
}
