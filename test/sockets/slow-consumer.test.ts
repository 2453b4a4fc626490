import { boundedConcatMap, iterate, listConnections } from '@millrace/core';
import { watch } from '@millrace/support';
import {
  asyncScheduler,
  firstValueFrom,
  map,
  NEVER,
  observeOn,
  of,
  Subject,
  take,
  tap,
  timer,
} from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { rpc } from './fixtures/rpc.js';

const upTo = (count: number) => [...Array(count).keys()];

describe('iterate', () => {
  it('pauses a real socket, through operators and as a second observer', async () => {
    const { stream, push, calls, request } = await rpc();
    watch(stream('a'));
    await calls.count(1);
    const total = 3000;
    for (let n = 0; n < total; n++) push('a', { n, padding: 'x'.repeat(2000) });
    const seen = [];
    let wasPaused = false;
    for await (const n of iterate(stream('a').pipe(map(({ n }) => n)), { maxBuffered: 200 })) {
      await new Promise(setImmediate);
      wasPaused ||= listConnections()[0]!.paused;
      seen.push(n);
      if (seen.length === total) break;
    }
    expect(seen).toEqual(upTo(total));
    expect(wasPaused).toBe(true);
    expect(await firstValueFrom(request('echo', 1))).toBe(1);
  });

  it('still reads the reply to a request that a paused consumer awaits', async () => {
    const { stream, push, calls, request } = await rpc();
    const iterator = iterate(stream('a'), { pauseAt: 1 });
    const first = iterator.next();
    await calls.count(1);
    for (const n of [1, 2, 3]) push('a', n);
    await first;
    expect(await firstValueFrom(request('echo', 1))).toBe(1);
    expect(await firstValueFrom(request('echo', 2))).toBe(2);
    expect(listConnections()[0]!.paused).toBe(true);
    await iterator.return!();
  });
});

describe('boundedConcatMap', () => {
  it('pauses a socket as its second subscriber, behind an asynchronous operator', async () => {
    const { stream, push, calls } = await rpc();
    watch(stream('a'));
    await calls.count(1);
    const late$ = stream('a').pipe(observeOn(asyncScheduler));
    const consumer = watch(late$.pipe(boundedConcatMap(() => NEVER, { pauseAt: 2 })));
    for (const n of upTo(5)) push('a', n);
    await vi.waitFor(() => expect(listConnections()[0]!.paused).toBe(true));
    consumer.subscription.unsubscribe();
    expect(listConnections()[0]!.paused).toBe(false);
  });

  it('does not pause a socket while the handler reads another of its streams', async () => {
    const { stream, push, calls, request } = await rpc();
    watch(stream('price'));
    const seen = new Subject<unknown>();
    const arrived = watch(seen);
    const priced = watch(
      stream('trades').pipe(
        tap(seen),
        boundedConcatMap(() => stream('price').pipe(take(1)), { pauseAt: 1 }),
      ),
    );
    await calls.count(2);
    for (const n of upTo(3)) push('trades', n);
    await arrived.count(3);
    await watch(request('echo', 0)).ended;
    for (const price of [10, 11, 12]) push('price', price);
    expect(await priced.count(3)).toEqual([10, 11, 12]);
  });

  it('does not trip idleTimeoutMs by pausing, even on a stream that has had no record yet', async () => {
    const { stream, push, calls, notices } = await rpc();
    const gate = new Subject<never>();
    const busy$ = stream('busy', { idleTimeoutMs: 1000 });
    const busy = watch(busy$.pipe(boundedConcatMap((n) => (n ? of(n) : gate), { pauseAt: 1 })));
    const quiet = watch(stream('quiet', { idleTimeoutMs: 1000 }));
    await calls.count(2);
    for (const n of upTo(3)) push('busy', n);
    await vi.waitFor(() => expect(listConnections()[0]!.paused).toBe(true));
    push('busy', 3);
    push('quiet', 'news');
    // Nothing may happen for longer than the limit, so there is no event to wait for.
    await watch(timer(1300)).ended;
    gate.complete();
    expect(notices.values).toEqual([]);
    expect([await busy.count(3), await quiet.count(1)]).toEqual([[1, 2, 3], ['news']]);
  });
});
