import { firstValueFrom, map, of, Subject, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { boundedConcatBatch, boundedConcatMap, iterate } from '../index.js';
import { createValve } from '../provider.js';

/** A source that logs each value once every hold on it is released. */
function holding() {
  const source = new Subject<number>();
  const valve = createValve(() => undefined);
  const log = { handled: [] as number[], abandoned: [] as number[] };
  function emit(value: number) {
    let holds = 0;
    let allHandled = true;
    const hold = () => {
      holds++;
      return (handled: boolean) => {
        allHandled &&= handled;
        holds--;
        if (holds > 0) return;
        if (allHandled) log.handled.push(value);
        else log.abandoned.push(value);
      };
    };
    const release = hold();
    valve.emit((next) => source.next(next), value, hold);
    release(true);
  }
  return { source, log, emit: (...values: number[]) => values.forEach(emit) };
}

/** A handler whose calls the test finishes one by one. */
function manual() {
  const turns: Subject<void>[] = [];
  return {
    turns,
    project: () => {
      const turn = new Subject<void>();
      turns.push(turn);
      return turn;
    },
    finish(index: number) {
      turns[index]!.next();
      turns[index]!.complete();
    },
  };
}

describe('holds', () => {
  it('last until the last handler of a pipeline has finished', () => {
    const { source, log, emit } = holding();
    const first = manual();
    const second = manual();
    source
      .pipe(map(String), boundedConcatMap(first.project), boundedConcatMap(second.project))
      .subscribe();
    emit(1, 2);
    first.finish(0);
    first.finish(1);
    expect(log.handled).toEqual([]);
    second.finish(0);
    expect(log).toEqual({ handled: [1], abandoned: [] });
  });

  it('are given up for a failed value and those queued behind it', () => {
    const { source, log, emit } = holding();
    const handler = manual();
    source.pipe(boundedConcatMap(handler.project)).subscribe({ error: () => undefined });
    emit(1, 2, 3);
    handler.finish(0);
    handler.turns[1]!.error(new Error('disk full'));
    expect([log.handled, log.abandoned.sort()]).toEqual([[1], [2, 3]]);
  });

  it('stay with their values among values without one, and end for a dropped value', () => {
    const { source, log, emit } = holding();
    const handler = manual();
    const options = { maxBuffered: 2, overflow: 'drop-oldest' } as const;
    source.pipe(boundedConcatMap(handler.project, options)).subscribe();
    source.next(0);
    emit(1);
    source.next(0);
    emit(2);
    handler.finish(0);
    handler.finish(1);
    expect(log.handled).toEqual([1]);
    handler.finish(2);
    expect(log.handled).toEqual([1, 2]);
  });

  it('are not taken by a loop inside a handler', async () => {
    const { source, log, emit } = holding();
    async function peek(value: number) {
      for await (const first of iterate(of(value, value))) return first;
    }
    const handled = firstValueFrom(source.pipe(boundedConcatMap(peek), toArray()));
    emit(1);
    source.complete();
    expect(await handled).toEqual([1]);
    expect(log).toEqual({ handled: [1], abandoned: [] });
  });

  it('cover a whole batch', () => {
    const { source, log, emit } = holding();
    const handler = manual();
    const batches: number[][] = [];
    function save(batch: number[]) {
      batches.push(batch);
      return handler.project();
    }
    source
      .pipe(
        boundedConcatBatch(save, { maxBatch: 2 }),
        boundedConcatMap(() => of(0)),
      )
      .subscribe();
    emit(1, 2, 3, 4);
    handler.finish(0);
    expect(log.handled).toEqual([1]);
    handler.finish(1);
    expect([batches, log.handled]).toEqual([
      [[1], [2, 3], [4]],
      [1, 2, 3],
    ]);
  });

  it('end when a loop asks for more, but not when it leaves or reads twice at once', async () => {
    const { source, log, emit } = holding();
    const values = iterate(source);
    const first = values.next();
    emit(1, 2, 3, 4, 5);
    await first;
    expect(log.handled).toEqual([]);
    await Promise.all([values.next(), values.next()]);
    expect(log.handled).toEqual([1]);
    await values.next();
    await values.return?.();
    expect([log.handled, log.abandoned.sort()]).toEqual([
      [1, 2, 3],
      [4, 5],
    ]);
  });
});
