import { watch } from '@millrace/support';
import {
  BehaviorSubject,
  concat,
  firstValueFrom,
  from,
  map,
  mergeMap,
  NEVER,
  Observable,
  of,
  range,
  Subject,
  switchMap,
  take,
  tap,
  timer,
} from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import * as c from '../codecs/index.js';
import { boundedConcatMap, decode, stallTimeout } from '../index.js';
import { createValve } from '../provider.js';

const turn = () => new Promise(setImmediate);
const slowly = async <T>(value: T) => turn().then(() => value);
const upTo = (count: number) => [...Array(count).keys()];

/** Like a chain stream that catches up: it counts as fast as its valve lets it. */
function history(total: number) {
  return new Observable<number>((subscriber) => {
    const valveChanges$ = new Subject<boolean>();
    const valve = createValve((paused) => valveChanges$.next(paused));
    async function run() {
      await Promise.resolve();
      for (let height = 0; height < total && !subscriber.closed; height++) {
        while (valve.isPaused()) await firstValueFrom(valveChanges$);
        valve.emit((value) => subscriber.next(value), height);
        await Promise.resolve();
      }
      subscriber.complete();
    }
    valve.attach(() => void run(), subscriber);
  });
}

async function resultsOf<T>(source: Observable<T>) {
  const results = watch(source);
  expect(await results.ended).toBeUndefined();
  return results.values;
}

describe('a slow consumer pauses its source', () => {
  const tight = { maxBuffered: 50 };
  const later = <T>(source: Observable<T>) => from(Promise.resolve()).pipe(switchMap(() => source));

  it.each<[string, (source: Observable<number>) => Observable<unknown>]>([
    [
      'another bounded consumer',
      (source) => source.pipe(boundedConcatMap((n) => Promise.resolve(n), tight)),
    ],
    [
      'a late switchMap and mergeMap(async)',
      (source) => later(source).pipe(mergeMap((n) => Promise.resolve(n))),
    ],
    [
      "those and Millrace's own operators",
      (source) =>
        later(source).pipe(
          mergeMap((n) => Promise.resolve(n)),
          decode(c.integer),
          stallTimeout({ timeoutMs: 60_000 }),
        ),
    ],
    [
      'a bounded consumer whose handler reads it',
      (source) =>
        of(0).pipe(boundedConcatMap(() => source.pipe(mergeMap((n) => Promise.resolve(n))))),
    ],
  ])('through %s', async (_, between) => {
    const results$ = between(history(500)).pipe(boundedConcatMap(slowly, tight));
    expect(await resultsOf(results$)).toEqual(upTo(500));
  });

  it('or says that it found none to pause, and what to do', async () => {
    const stuck = watch(
      range(100).pipe(boundedConcatMap((n) => timer(1).pipe(map(() => n)), tight)),
    );
    expect(await stuck.ended).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringMatching(/no source that it could pause.*for await.*paused\$/),
    });
  });
});

describe('a slow consumer never pauses what its handler waits for', () => {
  const firstOf = (job: number) =>
    history(10).pipe(
      take(1),
      map(() => job),
    );

  it('with more jobs queued than it pauses at', async () => {
    const results = watch(concat(range(1500), NEVER).pipe(boundedConcatMap(firstOf)));
    expect(await results.count(1500)).toEqual(upTo(1500));
  });

  it('when results queue further jobs', async () => {
    const jobs = new Subject<number>();
    const results = watch(
      jobs.pipe(
        boundedConcatMap(() => history(5), { pauseAt: 2 }),
        tap(() => jobs.next(0)),
        take(100),
      ),
    );
    jobs.next(0);
    expect(await results.count(100)).toHaveLength(100);
  });
});

describe('a pause is no stall', () => {
  afterEach(() => void vi.useRealTimers());

  it('for stallTimeout, which starts afresh on resuming', async () => {
    const results$ = history(200).pipe(
      stallTimeout({ timeoutMs: 50 }),
      boundedConcatMap((n) => timer(20).pipe(map(() => n)), { pauseAt: 10 }),
    );
    vi.useFakeTimers();
    const results = watch(results$);
    await vi.advanceTimersByTimeAsync(5000);
    expect(results.values).toEqual(upTo(200));
  });

  it('for a stallTimeout that is told of it, but silence afterwards is', async () => {
    vi.useFakeTimers();
    const paused$ = new BehaviorSubject(true);
    const silent = watch(NEVER.pipe(stallTimeout({ timeoutMs: 100, paused$ })));
    vi.advanceTimersByTime(1050);
    paused$.next(false);
    vi.advanceTimersByTime(99);
    expect(silent.subscription.closed).toBe(false);
    vi.advanceTimersByTime(1);
    expect(await silent.ended).toMatchObject({ code: 'STALLED' });
  });
});
