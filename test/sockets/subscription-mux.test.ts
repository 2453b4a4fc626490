import { MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import { firstValueFrom, map, merge, scan, take, throwError, withLatestFrom } from 'rxjs';
import { expect, it } from 'vitest';
import { rpc } from './fixtures/rpc.js';

it('restores every subscription under its new id, with the gap reported first', async () => {
  const { stream, push, calls, proxy, socket } = await rpc();
  const notices$ = socket.notices$.pipe(map((notice) => `${notice.type} ${notice.stream}`));
  const aWithNotices = watch(merge(stream('a'), notices$));
  const b = watch(stream('b'));
  await calls.count(2);
  push('a', 1);
  await aWithNotices.count(1);
  proxy.cut();
  await calls.count(4);
  push('a', 2);
  push('b', 3);
  expect(await b.count(1)).toEqual([3]);
  expect(aWithNotices.values).toEqual([1, 'gap a', 'gap b', 2]);
});

it("ends only the stream that asked for onGap: 'error'", async () => {
  const { stream, push, calls, proxy } = await rpc();
  const strict = watch(stream('a', { onGap: 'error' }));
  const lenient = watch(stream('b'));
  await calls.count(2);
  push('b', 0);
  await lenient.count(1);
  proxy.cut();
  expect(await strict.ended).toMatchObject({ code: 'GAP' });
  await calls.count(5);
  push('b', 1);
  expect(await lenient.count(2)).toEqual([0, 1]);
});

it('subscribes again when one stream is idle on a live socket', async () => {
  const { stream, calls, proxy, notices } = await rpc();
  watch(stream('a', { idleTimeoutMs: 50 }));
  await notices.until((all) => all.some(({ type }) => type === 'gap'));
  expect(calls.values.slice(0, 3).map((call) => call.method)).toEqual(['sub', 'unsub', 'sub']);
  expect(proxy.totalLinks()).toBe(1);
});

it('subscribes for the first observer and unsubscribes after the last', async () => {
  const { stream, push, calls } = await rpc();
  const first = watch(stream('a').pipe(take(1)));
  const second = watch(stream('a').pipe(take(2)));
  await calls.count(1);
  push('a', 1);
  await first.ended;
  push('a', 2);
  expect(await second.count(2)).toEqual([1, 2]);
  expect((await calls.count(2)).map((call) => call.method)).toEqual(['sub', 'unsub']);
});

it('fails only the subscription that was refused, in the words of the server', async () => {
  const { stream, push, calls } = await rpc();
  const refused = watch(stream('forbidden'));
  const fine = watch(stream('a'));
  expect(await refused.ended).toMatchObject({ serverCode: -32000, serverMessage: 'not allowed' });
  await calls.count(2);
  push('a', 1);
  expect(await fine.count(1)).toEqual([1]);
});

it('paces a burst of subscriptions, after a reconnect too', async () => {
  const times: number[] = [];
  const { stream, calls, proxy } = await rpc({
    sendRate: { count: 3, perMs: 100 },
    trace({ dir }) {
      if (dir === 'out') times.push(performance.now());
    },
  });
  for (let n = 0; n < 7; n++) watch(stream(`topic ${n}`));
  await calls.count(7);
  proxy.cut();
  await calls.count(14);
  // The trace runs just after the pacer, so allow for a pause between the two.
  for (let n = 3; n < 14; n++) expect(times[n]! - times[n - 3]!).toBeGreaterThan(60);
});

it('closes a subscription that was left before the server answered', async () => {
  const { stream, calls } = await rpc();
  watch(stream('a'));
  const left = stream('slow').subscribe();
  await calls.count(2);
  left.unsubscribe();
  calls.values[1].reply(77);
  expect((await calls.count(3))[2]).toMatchObject({ method: 'unsub', arg: 77 });
});

it('takes over its own unanswered subscription on returning', async () => {
  const { stream, calls } = await rpc();
  const left = stream('slow').subscribe();
  const [call] = await calls.count(1);
  left.unsubscribe();
  const back = watch(stream('slow'));
  call.reply(77);
  call.peer.send('{"sub":77,"data":"kept"}');
  expect(await back.count(1)).toEqual(['kept']);
  expect(calls.values).toHaveLength(1);
});

it('replaces a connection that never answers a subscription', async () => {
  const { stream, calls, proxy } = await rpc({ requestTimeoutMs: 50 });
  watch(stream('slow'));
  await calls.count(2);
  expect(proxy.totalLinks()).toBeGreaterThan(1);
});

it('turns a bad record into a notice that names the field', async () => {
  const { stream, push, calls, notices } = await rpc();
  const codec = c.object('Tx', { events: c.array(c.object('Event', { amount: c.amount })) });
  const records = watch(stream('a', { codec }));
  await calls.count(1);
  push('a', { events: [{ amount: 1.5 }] });
  push('a', { events: [{ amount: 2, extra: true }] });
  expect(await records.count(1)).toEqual([{ events: [{ amount: 2n, extra: true }] }]);
  const message = 'events.0.amount: expected an exact whole amount, got 1.5';
  expect(notices.values).toEqual([
    { type: 'bad-frame', stream: 'a', field: 'events.0.amount', message },
  ]);
});

it('errors a stream on which nothing decodes, and no other', async () => {
  const { stream, push, calls, request } = await rpc();
  const records = watch(stream('a', { codec: c.string }));
  await calls.count(1);
  for (const n of [1, 2, 3]) push('a', n);
  expect(await records.ended).toMatchObject({ code: 'DECODE_FAILED' });
  expect(await firstValueFrom(request('echo', 1))).toBe(1);
});

it('restarts a transform that breaks, and replays only a current value', async () => {
  const { stream, push, calls, notices } = await rpc();
  const add = (sum: number, n: number) => {
    if (n < 0) throw new MillraceError('GAP', 'broken', { retryable: true });
    return sum + n;
  };
  const sum$ = stream('a', { replayLatest: true, transform: (n$) => n$.pipe(scan(add, 0)) });
  const sums = watch(sum$);
  await calls.count(1);
  push('a', 1);
  push('a', 2);
  await sums.count(2);
  expect(watch(sum$).values).toEqual([3]);
  push('a', -1);
  await notices.count(1);
  expect(watch(sum$).values).toEqual([]);
  await calls.count(3);
  push('a', 5);
  expect(await sums.count(3)).toEqual([1, 3, 5]);
});

it('completes streams at close, also those still subscribing', async () => {
  const { stream, calls, socket } = await rpc();
  const streams = [watch(stream('a')), watch(stream('slow'))];
  await calls.count(2);
  socket.close();
  streams.push(watch(stream('b')));
  expect(await Promise.all(streams.map(({ ended }) => ended))).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

it('opens nothing for a subscriber that is already closed, and serves the next', async () => {
  const { stream, push, calls, statuses } = await rpc();
  const failed$ = throwError(() => new Error('failed'));
  await watch(stream('a').pipe(withLatestFrom(failed$))).ended;
  expect(statuses.values).toEqual([{ state: 'idle' }]);
  const later = watch(stream('a'));
  await calls.count(1);
  push('a', 1);
  expect(await later.count(1)).toEqual([1]);
});

it('shares a subscription only among streams whose keys hold the same objects', async () => {
  const { stream, calls, request } = await rpc();
  const one = {};
  const twin = {};
  for (const part of [one, twin, one]) watch(stream('a', { key: ['a', part] }));
  await firstValueFrom(request('echo', 0));
  expect(calls.values.filter(({ method }) => method === 'sub')).toHaveLength(2);
});
