import { watch } from '@millrace/support';
import {
  asyncScheduler,
  BehaviorSubject,
  bufferCount,
  filter,
  map,
  NEVER,
  Observable,
  observeOn,
  of,
  share,
  Subject,
} from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import {
  consumeDeliveries,
  createValve,
  iterateDeliveries,
  pacedStream,
  pauseWhile,
} from '../provider.js';

const turn = () => new Promise(setImmediate);

/** Counts up for as long as it is not paused. */
function counter(total: number) {
  const state = { emitted: 0, isOpen: false };
  const open = (paused$: Observable<boolean>) =>
    new Observable<number>((subscriber) => {
      let isPaused = false;
      state.isOpen = true;
      subscriber.add(() => {
        state.isOpen = false;
      });
      return paused$.subscribe((paused) => {
        isPaused = paused;
        while (!isPaused && state.emitted < total) {
          const value = state.emitted;
          state.emitted++;
          subscriber.next(value);
        }
        if (state.emitted === total) subscriber.complete();
      });
    });
  return { state, open };
}

describe('pacedStream', () => {
  it('lets the source emit only what the loop has asked for', async () => {
    const { state, open } = counter(1000);
    for await (const value of pacedStream(open)) {
      await turn();
      expect(state.emitted).toBe(value + 1);
      if (value === 20) break;
    }
    expect(state).toEqual({ emitted: 21, isOpen: false });
  });

  it('keeps that pace through pipe', async () => {
    const { state, open } = counter(1000);
    const pairs = pacedStream(open)
      .pipe(filter((value) => value % 2 === 1))
      .pipe(bufferCount(2));
    for await (const pair of pairs) {
      await turn();
      expect(state.emitted).toBe(pair[1]! + 1);
      if (state.emitted === 20) break;
    }
    expect(state).toEqual({ emitted: 20, isOpen: false });
  });

  it('lets share() in a pipe share one subscription', () => {
    const open = vi.fn(() => NEVER);
    const shared$ = pacedStream(open).pipe(share());
    for (const stream$ of [shared$, shared$.pipe(map(String))]) watch(stream$);
    expect(open).toHaveBeenCalledOnce();
  });

  it('is an ordinary Observable for a subscriber', () => {
    expect(watch(pacedStream(counter(3).open)).values).toEqual([0, 1, 2]);
  });

  it('buffers what a source emits in spite of a pause', async () => {
    const seen = [];
    for await (const value of pacedStream(() => of(1, 2, 3).pipe(observeOn(asyncScheduler)))) {
      seen.push(value);
      await turn();
    }
    expect(seen).toEqual([1, 2, 3]);
  });
});

describe('pauseWhile', () => {
  it('follows paused$ without flickering, and lets go on unsubscribe', () => {
    const changes: boolean[] = [];
    const paused$ = new BehaviorSubject(true);
    const valve = createValve((paused) => changes.push(paused));
    const subscription = pauseWhile(valve, paused$).subscribe();
    for (const paused of [true, false, true]) paused$.next(paused);
    paused$.complete();
    expect(changes).toEqual([true, false, true]);
    subscription.unsubscribe();
    expect(valve.isPaused()).toBe(false);
  });
});

/** A source of deliveries that logs what becomes of each, and whether it is paused. */
function mailbox() {
  const source = new Subject<number>();
  const log = { acked: [] as number[], givenUp: [] as number[], paused: false };
  const open = (paused$: Observable<boolean>) =>
    new Observable<any>((subscriber) => {
      const pausing = paused$.subscribe((paused) => {
        log.paused = paused;
      });
      subscriber.add(pausing);
      return source.subscribe((value) =>
        subscriber.next({
          value,
          ack: () => log.acked.push(value),
          giveUp: () => log.givenUp.push(value),
        }),
      );
    });
  return {
    log,
    open,
    send: (...values: number[]) => values.forEach((value) => source.next(value)),
  };
}

describe('consumeDeliveries', () => {
  it('acknowledges when the handler has finished, and pauses the source until then', () => {
    const { log, open, send } = mailbox();
    const work = new Subject<void>();
    const handled = watch(consumeDeliveries(open, () => work));
    send(1);
    work.next();
    expect(log).toEqual({ acked: [], givenUp: [], paused: true });
    work.complete();
    expect(log).toEqual({ acked: [1], givenUp: [], paused: false });
    expect(handled.values).toEqual([1]);
  });

  it.each([
    ['throws', (fail: () => void) => fail()],
    ['rejects', (fail: () => void) => Promise.resolve().then(fail)],
  ])('gives up the delivery on which the handler %s, and those behind it', async (_, run) => {
    const { log, open, send } = mailbox();
    const save = (value: unknown) =>
      run(() => {
        if (value === 2) throw new Error('disk full');
      });
    const handled = watch(consumeDeliveries(open, save));
    send(1, 2, 3);
    expect(await handled.ended).toMatchObject({ message: 'disk full' });
    expect(log).toMatchObject({ acked: [1], givenUp: [2, 3] });
  });
});

describe('iterateDeliveries', () => {
  it('acknowledges when the loop asks for more, but not when it leaves or reads twice at once', async () => {
    const { log, open, send } = mailbox();
    const values = iterateDeliveries(open);
    const first = values.next();
    send(1, 2, 3, 4, 5);
    expect([await first, log.acked]).toEqual([{ done: false, value: 1 }, []]);
    await Promise.all([values.next(), values.next()]);
    expect(log.acked).toEqual([1]);
    await values.next();
    await values.return!();
    await values.next();
    expect(log).toMatchObject({ acked: [1, 2, 3], givenUp: [4, 5] });
  });
});
