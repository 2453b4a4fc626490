import { watch } from '@millrace/support';
import { concatMap, range, retry, Subject, take, tap, throwError, withLatestFrom } from 'rxjs';
import { expect, it } from 'vitest';
import { createSharing } from './sharing.js';

function setUp() {
  const started: Subject<number>[] = [];
  function start() {
    const source = new Subject<number>();
    started.push(source);
    return source;
  }
  return { started, start, ...createSharing() };
}

it('runs equal streams once, until the last subscriber has left', () => {
  const { started, start, stream } = setUp();
  const first = watch(stream('k', start));
  const second = watch(stream('k', start));
  watch(stream('other', start));
  started[0]!.next(1);
  first.subscription.unsubscribe();
  started[0]!.next(2);
  second.subscription.unsubscribe();
  expect([first.values, second.values, started.map(({ observed }) => observed)]).toEqual([
    [1],
    [1, 2],
    [false, true],
  ]);
});

it('starts anew for a subscriber that retries from its error handler', () => {
  const { started, start, stream } = setUp();
  const both = [1, 2].map(() => watch(stream('k', start).pipe(retry(1))));
  started[0]!.error(new Error('lost'));
  started[1]!.next(5);
  expect([started.length, ...both.map(({ values }) => values)]).toEqual([2, [5], [5]]);
});

it('does not let a call join one that has answered, or that was forgotten', () => {
  const { started, start, call, forget } = setUp();
  watch(call('k', start).pipe(concatMap(() => call('k', start))));
  started[0]!.next(1);
  forget('k');
  watch(call('k', start));
  expect(started).toHaveLength(3);
});

it('stops a synchronous source with its subscriber', () => {
  let produced = 0;
  watch(
    createSharing()
      .stream('k', () => range(100).pipe(tap(() => produced++)))
      .pipe(take(2)),
  );
  expect(produced).toBe(2);
});

it('starts nothing for a subscriber that is already closed', () => {
  const { started, start, stream } = setUp();
  watch(stream('k', start).pipe(withLatestFrom(throwError(() => new Error('failed')))));
  expect(started).toEqual([]);
  const later = watch(stream('k', start));
  started[0]!.next(1);
  expect(later.values).toEqual([1]);
});

it('compares keys part by part, and objects by identity', () => {
  const { started, start, stream } = setUp();
  const one = {};
  const twin = {};
  const keys = () => [
    one,
    twin,
    'a,b',
    '1',
    ['a', one],
    ['a', twin],
    ['a', 'b'],
    ['a,b'],
    [['a'], 'b'],
    [1],
    ['1'],
    [1n],
    [undefined],
    [null],
    ['undefined'],
    [start],
    [],
  ];
  for (const key of [...keys(), ...keys()]) watch(stream(key, start));
  expect(started).toHaveLength(keys().length);
});
