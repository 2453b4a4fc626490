import { type Observable, Subscription } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { MillraceError } from '../errors.js';
import { createBrake } from './brake.js';
import { emittingSource, type Follower, type Source, subscribeFollowing } from './discovery.js';
import { createFifo } from './fifo.js';
import type { Hold } from './hold.js';
import { createReceipts } from './receipts.js';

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
  /** The oldest value, which is being handled until `finish`. */
  readonly take: () => T;
  /** One hold on the values that are being handled, if their source offered any. */
  readonly hold: () => Hold | undefined;
  /** Says that the values taken so far have been handled. */
  readonly finish: () => void;
  /** The source that emitted the latest value, if that is known. */
  readonly emitter: () => Source | undefined;
  /** Keeps a source from being paused, since the handler is waiting for it. */
  readonly spare: Follower;
  /** How the source ended, if it has. Values may still be waiting. */
  readonly end: () => { readonly failed: boolean; readonly error?: unknown } | undefined;
  /** Unsubscribes, and gives up what is unfinished. `isDone` says that nothing is. */
  readonly stop: (isDone?: boolean) => void;
}

function overflowed(maxBuffered: number, hasSources: boolean): MillraceError {
  const behind = `The consumer fell ${maxBuffered} values behind`;
  const remedy = 'raise `maxBuffered` or choose an `overflow` policy.';
  if (hasSources) {
    return new MillraceError('LIMIT_EXCEEDED', `${behind}, although it asked its source to pause`, {
      hint:
        'A socket goes on in a browser and while a reply is due, and so does an operator with a ' +
        `queue of its own, such as \`concatMap\`. Consume faster, ${remedy}`,
    });
  }
  return new MillraceError('LIMIT_EXCEEDED', `${behind}, and found no source that it could pause`, {
    hint:
      'A Subject or `share()` with an asynchronous step can hide one. Read a chain or Kafka ' +
      `stream directly with \`for await\`, or give it \`paused$\`. Otherwise ${remedy}`,
  });
}

/** `passOn` is for a consumer whose results go on to another: see `createReceipts`. */
export function createBacklog<T>(
  source: Observable<T>,
  { maxBuffered = 100_000, overflow = 'error', onDrop, ...options }: BufferOptions<T>,
  onChange: () => void,
  passOn?: (hold: Hold) => void,
): Backlog<T> {
  const { pauseAt = Math.min(1000, Math.ceil(maxBuffered / 2)) } = options;
  requireAtLeast(1, { maxBuffered, pauseAt });
  if (!['error', 'drop-oldest', 'drop-newest'].includes(overflow)) {
    const summary = "overflow must be 'error', 'drop-oldest' or 'drop-newest'";
    throw new MillraceError('INVALID_ARGUMENT', summary);
  }
  const mayDrop = overflow !== 'error';
  const values = createFifo<T>();
  const receipts = createReceipts(mayDrop, passOn);
  const brake = createBrake();
  const subscription = new Subscription(brake.release);
  let emitter: Source | undefined;
  let end: ReturnType<Backlog<T>['end']>;
  let dropped = 0;

  function follow(upstream: Source): Subscription {
    const meeting = brake.follow(upstream);
    meeting.add(receipts.follow(upstream));
    subscription.add(meeting);
    return meeting;
  }

  function endWith(failed: boolean, error?: unknown): void {
    end ??= { failed, error };
    subscription.unsubscribe();
    onChange();
  }

  function push(value: T): void {
    emitter = emittingSource();
    receipts.arrive();
    values.push(value);
  }

  function next(value: T): void {
    if (values.size() < maxBuffered) {
      push(value);
      if (!mayDrop && values.size() >= pauseAt) brake.apply(emitter);
      onChange();
    } else if (overflow === 'drop-oldest') {
      push(value);
      const oldest = values.shift() as T;
      dropped++;
      onDrop?.(oldest, dropped);
      receipts.drop();
    } else if (overflow === 'drop-newest') {
      dropped++;
      onDrop?.(value, dropped);
    } else endWith(true, overflowed(maxBuffered, brake.hasSources()));
  }

  return {
    size: values.size,
    hold: receipts.hold,
    finish: receipts.finish,
    spare: brake.spare,
    emitter: () => emitter,
    end: () => end,
    start() {
      const observer = {
        next,
        error: (error: unknown) => endWith(true, error),
        complete: () => endWith(false),
      };
      subscribeFollowing(subscription, source, observer, follow);
    },
    take() {
      const value = values.shift() as T;
      receipts.take();
      if (values.size() <= pauseAt / 2) brake.release();
      return value;
    },
    stop(isDone = false) {
      values.drain();
      end = { failed: false };
      endWith(false);
      receipts.end(isDone);
    },
  };
}
