import type { Notice } from '../client.js';
import { readerOf } from '../codecs/codec.js';
import { createDecodeGuard, guarded } from '../codecs/guard.js';
import { asMillraceError } from '../errors.js';
import { type GapPolicy, INTERRUPTED, reportGap } from '../gap.js';
import type { Socket } from '../socket/create-socket.js';
import type { SharedRun } from './sharing.js';
import type { SubscriptionSpec } from './subscription-options.js';

/**
 * A stream of the subscription multiplexer, for as long as it has subscribers. It holds what must
 * outlast the server subscriptions that serve it one after another.
 */
export interface ActiveStream<M, P, T> {
  readonly key: string;
  readonly spec: SubscriptionSpec<M, P, T>;
  /** Whether the server has accepted any subscription for this stream yet. */
  hasOpened: boolean;
  /** Makes the function that decodes a payload and passes it to `deliver`, or reports it as bad. */
  readonly decodeInto: (deliver: (payload: P) => void) => (raw: unknown) => void;
  /** Gives a record to every subscriber. */
  readonly publish: (record: T) => void;
  /** Stops replaying the latest record to new subscribers, since it may be out of date. */
  readonly forgetLatest: () => void;
  /** Reports the gap before a new server subscription. Throws if gaps are errors. */
  readonly reportInterruption: () => void;
  readonly notify: (notice: Notice) => void;
  /** Completes the stream, or fails it if there is an error. */
  readonly end: (error?: unknown) => void;
}

export function createActiveStream<M, P, T>(
  socket: Socket<M>,
  run: SharedRun<T>,
  { key, spec, onGap }: { key: string; spec: SubscriptionSpec<M, P, T>; onGap?: GapPolicy },
): ActiveStream<M, P, T> {
  const { name } = spec;
  const read = readerOf(spec.codec);
  const guard = createDecodeGuard(name, socket.notify, end);
  run.lifetime.add(guard.stop);

  function end(error?: unknown): void {
    if (error === undefined) run.complete();
    else run.error(socket.redact(asMillraceError(error, 'DECODE_FAILED', name)));
  }

  function publishAndKeep(record: T): void {
    run.latest = { value: record };
    run.next(record);
  }

  return {
    key,
    spec,
    end,
    hasOpened: false,
    notify: socket.notify,
    decodeInto: (deliver) => guarded(read, guard, deliver),
    publish: spec.replayLatest ? publishAndKeep : run.next,
    forgetLatest() {
      run.latest = undefined;
    },
    reportInterruption() {
      if (spec.handlesGaps) return;
      reportGap({ stream: name, message: INTERRUPTED }, socket.notify, onGap);
    },
  };
}
