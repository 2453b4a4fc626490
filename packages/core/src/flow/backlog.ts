import { type Observable, Subscription } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { MillraceError } from '../errors.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import { createFifo } from './fifo.js';
import { type Receipt, settle, takeReceipt } from './hold.js';
import { collectValves, emittingValve, type Valve } from './valve.js';

export interface BufferOptions<T = unknown> {
  /** The most values held for the consumer. Default 100,000. */
  readonly maxBuffered?: number | undefined;
  /**
   * What a full buffer does. `'error'`, the default, pauses the source where it can, and
   * otherwise ends with `LIMIT_EXCEEDED` after the values it holds. The others never pause.
   */
  readonly overflow?: 'error' | 'drop-oldest' | 'drop-newest' | undefined;
  /** The backlog at which the source is paused. Default 1,000, or half of `maxBuffered` if less. */
  readonly pauseAt?: number | undefined;
  /** Told of each dropped value, with the count so far. */
  readonly onDrop?: ((value: T, count: number) => void) | undefined;
}

/** The values of a source that a consumer has yet to take. */
export interface Backlog<T> {
  /** Subscribes to the source. */
  readonly start: () => void;
  readonly size: () => number;
  /** Adds the value's receipt, if it has one, to `receipts`. The taker must settle it. */
  readonly take: (receipts: Receipt[]) => T;
  /** How the source ended, if it has. Values may still be waiting. */
  readonly end: () => { readonly failed: boolean; readonly error?: unknown } | undefined;
  readonly stop: () => void;
}

export function createBacklog<T>(
  source: Observable<T>,
  { maxBuffered = 100_000, overflow = 'error', onDrop, ...options }: BufferOptions<T>,
  onChange: () => void,
): Backlog<T> {
  const { pauseAt = Math.min(1000, Math.ceil(maxBuffered / 2)) } = options;
  requireAtLeast(1, { maxBuffered, pauseAt });
  if (!['error', 'drop-oldest', 'drop-newest'].includes(overflow)) {
    const summary = "overflow must be 'error', 'drop-oldest' or 'drop-newest'";
    throw new MillraceError('INVALID_ARGUMENT', summary);
  }
  const values = createFifo<T>();
  /** Few sources offer holds, so receipts are kept apart, each with its value's position. */
  const held = createFifo<{ position: number; receipt: Receipt }>();
  const upstream = new Set<Valve>();
  const paused = new Map<Valve, () => void>();
  const subscription = new Subscription(resume);
  let end: ReturnType<Backlog<T>['end']>;
  let dropped = 0;
  let shifted = 0;

  function push(value: T): void {
    const receipt = takeReceipt();
    if (receipt) held.push({ position: shifted + values.size(), receipt });
    values.push(value);
  }
  function shift(receipts: Receipt[]): T {
    const oldest = held.peek();
    if (oldest?.position === shifted) {
      held.shift();
      receipts.push(oldest.receipt);
    }
    shifted++;
    return values.shift() as T;
  }
  function pause(): void {
    for (const valve of [emittingValve(), ...upstream]) {
      if (valve && !paused.has(valve)) paused.set(valve, valve.pause());
    }
  }
  function resume(): void {
    const releases = [...paused.values()];
    paused.clear();
    for (const release of releases) release();
  }
  function finish(failed: boolean, error?: unknown): void {
    end ??= { failed, error };
    subscription.unsubscribe();
    onChange();
  }
  function next(value: T): void {
    if (values.size() < maxBuffered) {
      push(value);
      if (overflow === 'error' && values.size() >= pauseAt) pause();
      onChange();
    } else if (overflow === 'error') {
      const hint = 'Consume faster, raise `maxBuffered` or choose an `overflow` policy.';
      const summary = `The consumer fell ${maxBuffered} values behind`;
      finish(true, new MillraceError('LIMIT_EXCEEDED', summary, { hint }));
    } else {
      const receipts: Receipt[] = [];
      if (overflow === 'drop-oldest') push(value);
      const lost = overflow === 'drop-oldest' ? shift(receipts) : value;
      onDrop?.(lost, ++dropped);
      settle(receipts, true);
    }
  }

  return {
    size: values.size,
    end: () => end,
    start: () =>
      collectValves(upstream, () =>
        subscribeWithin(subscription, source, {
          next,
          error: (error: unknown) => finish(true, error),
          complete: () => finish(false),
        }),
      ),
    take(receipts) {
      const value = shift(receipts);
      if (paused.size && values.size() <= pauseAt / 2) resume();
      return value;
    },
    stop() {
      values.drain();
      end = { failed: false };
      finish(false);
      for (const { receipt } of held.drain()) receipt.release(false);
    },
  };
}
