import { watch } from '@millrace/support';
import fc from 'fast-check';
import {
  asyncScheduler,
  bufferCount,
  bufferTime,
  delay,
  filter,
  identity,
  map,
  mergeMap,
  NEVER,
  Observable,
  observeOn,
  of,
  type OperatorFunction,
  Subject,
  tap,
  timer,
} from 'rxjs';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { boundedConcatMap, iterate } from '../index.js';
import { createValve } from '../provider.js';

/** Like a Kafka partition: `position()` is the first value that is not known to be handled. */
function partition() {
  const input = new Subject<number>();
  const openHolds: number[] = [];
  const source$ = new Observable<number>((subscriber) => {
    const valve = createValve(() => undefined);
    function emit(value: number) {
      openHolds[value] = 0;
      const hold = () => {
        openHolds[value]!++;
        return (handled: boolean) => {
          if (handled) openHolds[value]!--;
        };
      };
      const release = hold();
      valve.emit(
        (next) => subscriber.next(next),
        value,
        Object.assign(hold, { provisional: hold }),
      );
      release(!subscriber.closed);
    }
    return valve.attach(
      () => input.subscribe({ next: emit, complete: () => subscriber.complete() }),
      subscriber,
    );
  });
  return {
    source$,
    end: () => input.complete(),
    emit: (count: number) => {
      for (let sent = 0; sent < count; sent++) input.next(openHolds.length);
    },
    position: () => {
      const firstHeld = openHolds.findIndex((holds) => holds > 0);
      return firstHeld === -1 ? openHolds.length : firstHeld;
    },
  };
}

/** A handler that takes `afterMs`, and then fails if it was given the value `bad`. */
const failOn = (bad: number, afterMs: number) => (values: number | number[]) =>
  timer(afterMs).pipe(
    map(() => {
      if ([values].flat().includes(bad)) throw new Error('disk full');
      return values;
    }),
  );

/** Operators that may stand between a source and its consumer. */
const BETWEEN: Record<string, OperatorFunction<any, any>> = {
  nothing: identity,
  observeOn: observeOn(asyncScheduler),
  delay: delay(3000),
  'mergeMap(async)': mergeMap((value) => Promise.resolve(value)),
  bufferCount: (source) =>
    source.pipe(
      bufferCount(4),
      map((all) => all.flat()),
    ),
  bufferTime: (source) =>
    source.pipe(
      bufferTime(1000),
      filter((all) => all.length > 0),
      map((all) => all.flat()),
    ),
};

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('a value that does not reach its consumer at once', () => {
  it.each(Object.keys(BETWEEN))('is not handled if the handler fails, behind %s', async (name) => {
    const { source$, emit, position } = partition();
    const results = watch(source$.pipe(BETWEEN[name]!, boundedConcatMap(failOn(6, 20_000))));
    emit(10);
    await vi.advanceTimersByTimeAsync(300_000);
    expect(await results.ended).toMatchObject({ message: 'disk full' });
    expect(position()).toBeLessThanOrEqual(6);
    expect(vi.getTimerCount()).toBe(0);
  });

  it('is never counted before its last handler has finished, and always in the end', async () => {
    const operator = fc.constantFrom(...Object.keys(BETWEEN));
    const workMs = fc.constantFrom(0, 10, 7000);
    const bursts = fc.array(fc.tuple(fc.nat(2), fc.nat(6000)), { maxLength: 4 });
    const property = fc.asyncProperty(
      fc.tuple(operator, workMs, operator, workMs),
      bursts,
      async ([first, firstMs, second, secondMs], plan) => {
        const { source$, emit, position, end } = partition();
        const results = watch(
          source$.pipe(
            BETWEEN[first]!,
            boundedConcatMap(failOn(-1, firstMs)),
            // Behind a slow handler, `bufferCount` could keep a value for longer than any hold lasts.
            BETWEEN[second === 'bufferCount' ? 'nothing' : second]!,
            boundedConcatMap(failOn(-1, secondMs)),
          ),
        );
        async function pass(spanMs: number) {
          for (let leftMs = spanMs; leftMs > 0; leftMs -= 1000) {
            await vi.advanceTimersByTimeAsync(Math.min(leftMs, 1000));
            expect(position()).toBeLessThanOrEqual(results.values.flat().length);
          }
        }
        let total = 0;
        for (const [fours, pauseMs] of plan) {
          emit(4 * fours);
          total += 4 * fours;
          await pass(pauseMs);
        }
        await pass(total * Math.max(firstMs, secondMs) + 40_000);
        expect(position()).toBe(total);
        end();
        results.subscription.unsubscribe();
      },
    );
    await fc.assert(property, { seed: 16, numRuns: 60 });
  });

  it('is handled with the next value that does, if a filter dropped it', () => {
    const { source$, emit, position } = partition();
    const odd$ = source$.pipe(filter((value) => value % 2 === 1));
    watch(odd$.pipe(boundedConcatMap((value) => of(value))));
    emit(5);
    expect(position()).toBe(4);
    vi.advanceTimersByTime(10_000);
    expect([position(), vi.getTimerCount()]).toEqual([5, 0]);
  });

  it('is handled at once when the stream completes', async () => {
    const { source$, emit, position, end } = partition();
    const reading = iterate(source$.pipe(filter(() => false))).next();
    emit(5);
    end();
    await reading;
    expect([position(), vi.getTimerCount()]).toEqual([5, 0]);
  });
});

describe('a consumer that may drop values', () => {
  const lossy = { overflow: 'drop-oldest', maxBuffered: 100 } as const;

  it('holds nothing up from beside the pipeline', () => {
    const { source$, emit, position } = partition();
    const side = new Subject<number>();
    watch(side.pipe(boundedConcatMap(() => NEVER, lossy)));
    watch(source$.pipe(tap(side)));
    emit(10);
    expect(position()).toBe(10);
  });

  it('is waited for as part of the pipeline', () => {
    const { source$, emit, position } = partition();
    watch(source$.pipe(boundedConcatMap(() => NEVER, lossy)));
    emit(10);
    expect(position()).toBe(0);
  });
});
