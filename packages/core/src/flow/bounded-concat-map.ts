import {
  defer,
  Observable,
  type ObservableInput,
  type OperatorFunction,
  type Subscriber,
} from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { type Backlog, type BufferOptions, createBacklog } from './backlog.js';
import {
  attachSource,
  emitAs,
  emittingSource,
  inIsolation,
  subscribeFindingSources,
} from './discovery.js';
import { createHandlerSources } from './handler-sources.js';
import type { Hold } from './hold.js';
import { createSource, emitHeld } from './valve.js';

export interface BatchOptions<T = unknown> extends BufferOptions<T> {
  /** The most values in one batch. Default 1,000. */
  readonly maxBatch?: number | undefined;
}

/**
 * `concatMap` with a bounded queue: it handles one value at a time, and pauses a Millrace source
 * that runs ahead. A slower consumer after it pauses it in turn. Queued values are handled before
 * the source's error is passed on.
 */
export function boundedConcatMap<T, R>(
  project: (value: T) => ObservableInput<R>,
  options: BufferOptions<T> = {},
): OperatorFunction<T, R> {
  return oneAtATime((backlog) => backlog.take(), project, options);
}

/** `boundedConcatMap` in batches: each is what arrived while the one before was being handled. */
export function boundedConcatBatch<T, R>(
  project: (values: T[]) => ObservableInput<R>,
  { maxBatch = 1000, ...options }: BatchOptions<T> = {},
): OperatorFunction<T, R> {
  requireAtLeast(1, { maxBatch });
  const takeBatch = (backlog: Backlog<T>): T[] =>
    Array.from({ length: Math.min(maxBatch, backlog.size()) }, () => backlog.take());
  return oneAtATime(takeBatch, project, options);
}

/** `take` removes the input for one call of the handler: a value, or a batch of them. */
function oneAtATime<T, Input, R>(
  take: (backlog: Backlog<T>) => Input,
  handler: (input: Input) => ObservableInput<R>,
  options: BufferOptions<T>,
): OperatorFunction<T, R> {
  function handleNext(backlog: Backlog<T>): Observable<R> {
    const input = take(backlog);
    return defer(() => handler(input));
  }
  return (source) =>
    new Observable((subscriber) => consume(source, options, handleNext, subscriber));
}

/**
 * Runs one subscription of a bounded consumer. To its source it is a consumer with a backlog. To a
 * consumer further on it is a source, which can be paused and which offers holds.
 */
function consume<T, R>(
  source: Observable<T>,
  options: BufferOptions<T>,
  handleNext: (backlog: Backlog<T>) => Observable<R>,
  subscriber: Subscriber<R>,
): void {
  const asSource = createSource(onPausedByNextConsumer);
  const backlog = createBacklog(source, options, wake, passOn);
  const handlerSources = createHandlerSources(backlog.exempt);
  let state: 'idle' | 'handling' | 'completed' = 'idle';
  /** Set while `workLoop` is on the stack, so that synchronous handlers do not make it recurse. */
  let isLooping = false;

  function onPausedByNextConsumer(isPaused: boolean): void {
    if (isPaused) {
      handlerSources.pause();
    } else {
      handlerSources.resume();
      wake();
    }
  }

  function passOn(hold: Hold): void {
    for (const consumer of asSource.consumers) consumer.expect(hold);
  }

  const deliver = (result: R): void => subscriber.next(result);

  const handlerObserver = {
    next(result: R): void {
      const handlerSource = emittingSource();
      if (handlerSource && !handlerSources.has(handlerSource)) handlerSources.add(handlerSource);
      // A Subject can hide this operator from the next consumer, which then pauses the emitter.
      const emitter = handlerSource ?? backlog.emitter();
      const hold = backlog.hold();
      if (hold) emitHeld(asSource, emitter, deliver, result, hold);
      else emitAs(emitter, undefined, deliver, result);
    },
    error: (error: unknown) => subscriber.error(error),
    complete(): void {
      handlerSources.clear();
      backlog.finish();
      state = 'idle';
      wake();
    },
  };

  const isIdle = (): boolean => state === 'idle' && !subscriber.closed;

  function wake(): void {
    if (!isLooping && isIdle()) inIsolation(workLoop);
  }

  function workLoop(): void {
    isLooping = true;
    while (isIdle() && backlog.size() > 0 && !asSource.isPaused()) {
      state = 'handling';
      subscribeFindingSources(subscriber, handleNext(backlog), handlerObserver, handlerSources.add);
    }
    isLooping = false;
    if (isIdle() && backlog.size() === 0) endIfSourceHasEnded();
  }

  function endIfSourceHasEnded(): void {
    const end = backlog.end();
    if (end?.kind === 'failed') {
      subscriber.error(end.error);
    } else if (end) {
      state = 'completed';
      backlog.stop(true);
      subscriber.complete();
    }
  }

  subscriber.add(() => {
    backlog.stop();
    handlerSources.clear();
  });
  attachSource(asSource, backlog.start, subscriber);
}
