import { watch } from '@millrace/support';
import { concat, NEVER, of, range, Subject, throwError } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { boundedConcatMap, iterate } from '../index.js';

async function drain<T>(source: AsyncIterable<T>, into: T[] = []) {
  for await (const value of source) into.push(value);
  return into;
}

describe('iterate', () => {
  it('delivers what it holds before an error', async () => {
    const seen: number[] = [];
    const failing$ = concat(
      of(1, 2),
      throwError(() => new Error('boom')),
    );
    await expect(drain(iterate(failing$), seen)).rejects.toThrow('boom');
    expect(seen).toEqual([1, 2]);
  });

  it('errors on overflow, and stops even a synchronous source', async () => {
    const seen: number[] = [];
    const reading = drain(iterate(range(0, Infinity), { maxBuffered: 3 }), seen);
    await expect(reading).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    expect(seen).toEqual([0, 1, 2]);
  });

  it.each([
    ['drop-oldest', [3, 4], [0, 1, 2]],
    ['drop-newest', [0, 1], [2, 3, 4]],
  ] as const)('counts what %s drops', async (overflow, kept, lost) => {
    const drops: number[] = [];
    const onDrop = (value: number, count: number) => {
      drops[count - 1] = value;
    };
    expect(await drain(iterate(range(0, 5), { maxBuffered: 2, overflow, onDrop }))).toEqual(kept);
    expect(drops).toEqual(lost);
  });

  it('subscribes on the first read, and ends a waiting read on return', async () => {
    const source = new Subject();
    const iterator = iterate(source);
    expect(source.observed).toBe(false);
    const reading = iterator.next();
    expect(source.observed).toBe(true);
    await iterator.return!();
    expect([await reading, source.observed]).toEqual([{ done: true, value: undefined }, false]);
  });
});

describe('boundedConcatMap', () => {
  it('handles one value at a time, in order', () => {
    const gates = [new Subject<string>(), new Subject<string>()];
    const results = watch(of(0, 1).pipe(boundedConcatMap((n) => gates[n]!)));
    expect(gates.map(({ observed }) => observed)).toEqual([true, false]);
    gates.forEach((gate, n) => {
      gate.next(`done ${n}`);
      gate.complete();
    });
    expect([results.values, results.subscription.closed]).toEqual([['done 0', 'done 1'], true]);
  });

  it('works off a long backlog of synchronous handlers without deep recursion', () => {
    const gate = new Subject<number>();
    const results = watch(range(0, 50_000).pipe(boundedConcatMap((n) => (n ? of(n) : gate))));
    gate.complete();
    expect(results.values).toHaveLength(49_999);
  });

  it('releases its source and its handler on unsubscribe', () => {
    const handler = new Subject();
    const source = new Subject();
    const subscription = concat(source, NEVER)
      .pipe(boundedConcatMap(() => handler))
      .subscribe();
    source.next(1);
    subscription.unsubscribe();
    expect([source.observed, handler.observed]).toEqual([false, false]);
  });
});
