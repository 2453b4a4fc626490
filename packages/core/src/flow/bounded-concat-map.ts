import {
  defer,
  Observable,
  type ObservableInput,
  type OperatorFunction,
  type Subscriber,
  type Subscription,
} from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { type Backlog, type BufferOptions, createBacklog } from './backlog.js';
import { createBrake } from './brake.js';
import {
  attachSource,
  emitAs,
  emittingSource,
  inIsolation,
  type Source,
  subscribeFollowing,
} from './discovery.js';
import type { Hold } from './hold.js';
import { createSource, emitHeld } from './valve.js';

export interface BatchOptions<T = unknown> extends BufferOptions<T> {
  /** The most values in one batch. Default 1,000. */
  readonly maxBatch?: number | undefined;
}

/**
 * `concatMap` with a bounded queue: it handles one value at a time, and pauses a Millrace source
 * that runs ahead. A slower consumer after it pauses it in turn. Queued values are handled before the source's error is passed on.
 */
export function boundedConcatMap<T, R>(
  project: (value: T) => ObservableInput<R>,
  options: BufferOptions<T> = {},
): OperatorFunction<T, R> {
  return inTurns((backlog) => backlog.take(), project, options);
}

/** `boundedConcatMap` in batches: each is what arrived while the one before was being handled. */
export function boundedConcatBatch<T, R>(
  project: (values: T[]) => ObservableInput<R>,
  { maxBatch = 1000, ...options }: BatchOptions<T> = {},
): OperatorFunction<T, R> {
  requireAtLeast(1, { maxBatch });
  const takeBatch = (backlog: Backlog<T>): T[] =>
    Array.from({ length: Math.min(maxBatch, backlog.size()) }, () => backlog.take());
  return inTurns(takeBatch, project, options);
}

function inTurns<T, Turn, R>(
  take: (backlog: Backlog<T>) => Turn,
  project: (turn: Turn) => ObservableInput<R>,
  options: BufferOptions<T>,
): OperatorFunction<T, R> {
  function run(source: Observable<T>, subscriber: Subscriber<R>): void {
    /** What the handler reads. It is paused for the next consumer, and never for this one. */
    const handlerBrake = createBrake();
    const handlerMeetings = new Set<Subscription>();
    /** This operator as the next consumer sees it. */
    const outlet = createSource(onPauseChange);
    const backlog = createBacklog(source, options, pump, passOn);
    let isBusy = false;
    let isPumping = false;

    function onPauseChange(isPaused: boolean): void {
      if (isPaused) handlerBrake.apply();
      else {
        handlerBrake.release();
        pump();
      }
    }

    function passOn(hold: Hold): void {
      for (const consumer of outlet.consumers) consumer.expect(hold);
    }

    function followHandler(read: Source): Subscription {
      const meeting = backlog.spare(read);
      meeting.add(handlerBrake.follow(read));
      handlerMeetings.add(meeting);
      meeting.add(() => handlerMeetings.delete(meeting));
      return meeting;
    }

    function forgetHandler(): void {
      for (const meeting of handlerMeetings) meeting.unsubscribe();
    }

    const deliver = (result: R): void => subscriber.next(result);

    const handlerObserver = {
      next(result: R): void {
        const read = emittingSource();
        if (read && !handlerBrake.follows(read)) followHandler(read);
        // A consumer that a Subject hides this operator from can still pause where values come from.
        const emitter = read ?? backlog.emitter();
        const hold = backlog.hold();
        if (hold) emitHeld(outlet, emitter, deliver, result, hold);
        else emitAs(emitter, undefined, deliver, result);
      },
      error: (error: unknown) => subscriber.error(error),
      complete(): void {
        forgetHandler();
        backlog.finish();
        isBusy = false;
        pump();
      },
    };

    function pump(): void {
      if (!isPumping && !isBusy) inIsolation(work);
    }

    function work(): void {
      // A loop, so that a run of synchronous handlers does not grow the stack.
      isPumping = true;
      while (!isBusy && backlog.size() && !outlet.isPaused() && !subscriber.closed) {
        isBusy = true;
        const turn = take(backlog);
        const results$ = defer(() => project(turn));
        subscribeFollowing(subscriber, results$, handlerObserver, followHandler);
      }
      isPumping = false;
      const end = backlog.end();
      if (isBusy || backlog.size() || !end || subscriber.closed) return;
      if (end.failed) subscriber.error(end.error);
      else complete();
    }

    function complete(): void {
      // Stopping tells of a change, which must not start the work again.
      isBusy = true;
      backlog.stop(true);
      subscriber.complete();
    }

    subscriber.add(() => {
      backlog.stop();
      forgetHandler();
    });
    attachSource(outlet, backlog.start, subscriber);
  }

  return (source) => new Observable<R>((subscriber) => run(source, subscriber));
}
