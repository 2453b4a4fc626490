import {
  BehaviorSubject,
  defer,
  distinctUntilChanged,
  map,
  Observable,
  of,
  type OperatorFunction,
  tap,
} from 'rxjs';
import { asMillraceError } from '../errors.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import { iterate } from './iterate.js';
import type { PacedStream } from './paced-stream-type.js';
import type { Valve } from './valve.js';

/**
 * Opens a source for one reader. `paused$` emits at once and on each change, and the source
 * should hold its values back while it is `true`. Any that it still emits are buffered.
 */
export type OpenPaced<T> = (paused$: Observable<boolean>) => Observable<T>;

/** Reads a source that is paused whenever the loop is not waiting for a value. */
export function iterateAtPace<T>(open: OpenPaced<T>): AsyncIterableIterator<T> {
  /** How many reads have no value yet. It is negative while values are buffered. */
  const demand$ = new BehaviorSubject(0);
  const paused$ = demand$.pipe(
    // A source may emit while it is being told to resume, so the value passed here can be stale.
    map(() => demand$.value <= 0),
    distinctUntilChanged(),
  );
  const lowerDemand = (): void => demand$.next(demand$.value - 1);
  const values = iterate(defer(() => open(paused$)).pipe(tap(lowerDemand)));

  return {
    ...values,
    next() {
      demand$.next(demand$.value + 1);
      return values.next();
    },
  };
}

/** Makes a stream that gives `plain$` to subscribers, and opens the source anew for each loop. */
function toPacedStream<T>(plain$: Observable<T>, open: OpenPaced<T>): PacedStream<T> {
  const stream$ = new Observable<T>((subscriber) => {
    // Operators such as `withLatestFrom` subscribe even when they have already ended.
    if (!subscriber.closed) plain$.subscribe(subscriber);
  });

  function pipe(...operators: OperatorFunction<T, T>[]): Observable<T> {
    const apply = (source: Observable<T>): Observable<T> =>
      operators.reduce((piped, operator) => operator(piped), source);
    // Subscribers get one application of the operators, since `share` keeps its state there.
    const piped$ = apply(stream$);
    // A wrapper would hide the members of a subclass, such as `connect`.
    if (Object.getPrototypeOf(piped$) !== Observable.prototype) return piped$;
    return toPacedStream(piped$, (paused$) => apply(open(paused$)));
  }
  const members = { pipe, [Symbol.asyncIterator]: () => iterateAtPace(open) };
  return Object.assign(stream$, members) as unknown as PacedStream<T>;
}

/**
 * Makes a source readable by `for await`. The loop steers it through `paused$`, an argument, so
 * the pace does not depend on what lies between the two. A plain subscriber never pauses it.
 */
export function pacedStream<T>(open: OpenPaced<T>): PacedStream<T> {
  return toPacedStream(
    defer(() => open(of(false))),
    open,
  );
}

/**
 * Keeps a valve closed while `paused$` is `true`, for as long as the result is subscribed to.
 * The result fails if `paused$` does, and never completes: the last state stays in force.
 */
export function pauseWhile(valve: Valve, paused$: Observable<boolean>): Observable<never> {
  return new Observable<never>((subscriber) => {
    let resume: (() => void) | undefined;
    subscriber.add(() => resume?.());
    subscribeWithin(subscriber, paused$, {
      next(isPaused) {
        // The new pause is taken first, so that a repeated `true` never opens the valve.
        const resumeEarlier = resume;
        resume = isPaused ? valve.pause() : undefined;
        resumeEarlier?.();
      },
      error: (cause: unknown) =>
        subscriber.error(asMillraceError(cause, 'INVALID_ARGUMENT', 'paused$ failed')),
    });
  });
}
