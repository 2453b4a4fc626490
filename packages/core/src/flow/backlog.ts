import { type Observable, Subscription } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { invalidArgument, MillraceError } from '../errors.js';
import {
  emittingSource,
  type SourceListener,
  type Source,
  subscribeFindingSources,
} from './discovery.js';
import { createFifo } from './fifo.js';
import type { Hold } from './hold.js';
import { createHoldTracker } from './hold-tracker.js';
import { createPauseGroup } from './pause-group.js';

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

type SourceEnd =
  { readonly kind: 'completed' } | { readonly kind: 'failed'; readonly error: unknown };

/**
 * The values of a source that a consumer has yet to take. It pauses the source when they pile up,
 * and resumes it when half of them are gone. `iterate` and `boundedConcatMap` are built on it.
 */
export interface Backlog<T> {
  /** Subscribes to the source. */
  readonly start: () => void;
  readonly size: () => number;
  /** Removes the oldest value, which counts as being handled until `finish`. */
  readonly take: () => T;
  /** One hold on the values that are being handled, if their source offered any. */
  readonly hold: () => Hold | undefined;
  /** Says that the values taken so far have been handled. */
  readonly finish: () => void;
  /** The source that emitted the latest value, if that is known. */
  readonly emitter: () => Source | undefined;
  /** Keeps a source from being paused, since the handler is waiting for it. */
  readonly exempt: SourceListener;
  /** How the source ended, if it has. Values may still be waiting. */
  readonly end: () => SourceEnd | undefined;
  /** Unsubscribes, and gives up any unfinished value. Pass `true` if the whole stream was handled. */
  readonly stop: (allHandled?: boolean) => void;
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

function withDefaults<T>(options: BufferOptions<T>): {
  maxBuffered: number;
  pauseAt: number;
  overflow: BufferOptions['overflow'];
} {
  const { maxBuffered = 100_000, overflow = 'error' } = options;
  const { pauseAt = Math.min(1000, Math.ceil(maxBuffered / 2)) } = options;
  requireAtLeast(1, { maxBuffered, pauseAt });
  if (!['error', 'drop-oldest', 'drop-newest'].includes(overflow)) {
    throw invalidArgument("overflow must be 'error', 'drop-oldest' or 'drop-newest'");
  }
  return { maxBuffered, pauseAt, overflow };
}

/**
 * `onChange` is called when a value is added and when the source ends. `passOn` is for a consumer
 * whose results go on to another consumer: see `createHoldTracker`.
 */
export function createBacklog<T>(
  source: Observable<T>,
  options: BufferOptions<T>,
  onChange: () => void,
  passOn?: (hold: Hold) => void,
): Backlog<T> {
  const { maxBuffered, pauseAt, overflow } = withDefaults(options);
  const { onDrop } = options;
  const mayDrop = overflow !== 'error';
  const values = createFifo<T>();
  const holds = createHoldTracker(mayDrop, passOn);
  const sources = createPauseGroup();
  const subscription = new Subscription(sources.resume);
  let emitter: Source | undefined;
  let end: SourceEnd | undefined;
  let dropCount = 0;

  function addSource(upstream: Source): Subscription {
    const registration = sources.add(upstream);
    registration.add(holds.register(upstream));
    subscription.add(registration);
    return registration;
  }

  function endWith(reason: SourceEnd): void {
    end ??= reason;
    subscription.unsubscribe();
    onChange();
  }

  function push(value: T): void {
    emitter = emittingSource();
    holds.arrive();
    values.push(value);
  }

  function reportDrop(value: T): void {
    dropCount++;
    onDrop?.(value, dropCount);
  }

  function next(value: T): void {
    if (values.size() < maxBuffered) {
      push(value);
      if (!mayDrop && values.size() >= pauseAt) sources.pause(emitter);
      onChange();
    } else if (overflow === 'drop-oldest') {
      push(value);
      reportDrop(values.shift() as T);
      holds.drop();
    } else if (overflow === 'drop-newest') {
      reportDrop(value);
    } else {
      endWith({ kind: 'failed', error: overflowed(maxBuffered, sources.hasSources()) });
    }
  }

  return {
    size: values.size,
    hold: holds.hold,
    finish: holds.finish,
    exempt: sources.exempt,
    emitter: () => emitter,
    end: () => end,
    start() {
      const observer = {
        next,
        error: (error: unknown) => endWith({ kind: 'failed', error }),
        complete: () => endWith({ kind: 'completed' }),
      };
      subscribeFindingSources(subscription, source, observer, addSource);
    },
    take() {
      const value = values.shift() as T;
      holds.take();
      if (values.size() <= pauseAt / 2) sources.resume();
      return value;
    },
    stop(allHandled = false) {
      values.drain();
      // An earlier error is forgotten, so that a read after this finds a plain end.
      end = undefined;
      endWith({ kind: 'completed' });
      holds.end(allHandled);
    },
  };
}
