import { watch } from '@millrace/support';
import { firstValueFrom, retry } from 'rxjs';
import { expect, it } from 'vitest';
import { rpc } from './fixtures/rpc.js';

it('is cold, and keeps back-to-back requests on one connection', async () => {
  const { request, proxy, statuses } = await rpc({ lingerMs: 1000 });
  const echo$ = request('echo', 1);
  expect(statuses.values).toEqual([{ state: 'idle' }]);
  expect([await firstValueFrom(echo$), await firstValueFrom(echo$)]).toEqual([1, 1]);
  expect(proxy.totalLinks()).toBe(1);
  await statuses.until((all) => all.at(-1)?.state === 'idle');
});

it('matches replies in any order, and queues behind the in-flight cap', async () => {
  const { request, calls } = await rpc({ maxInFlight: 2 });
  const replies = [0, 1, 2].map((n) => firstValueFrom(request('hold', n)));
  const [first, second] = await calls.count(2);
  second.reply('b');
  expect(await replies[1]).toBe('b');
  const [, , third] = await calls.count(3);
  third.reply('c');
  first.reply('a');
  expect(await Promise.all(replies)).toEqual(['a', 'b', 'c']);
});

it('after a drop, repeats only what is safe, and says what was sent', async () => {
  const { request, calls, proxy } = await rpc({ maxInFlight: 2 });
  const write = watch(request('write'));
  const read = watch(request('read', 0, { repeatable: true }));
  const queued = watch(request('echo', 'queued'));
  await calls.count(2);
  proxy.cut();
  expect(await write.ended).toMatchObject({ code: 'DISCONNECTED', sent: true, retryable: false });
  await calls.count(4);
  expect(calls.values.map((call) => call.method)).toEqual(['write', 'read', 'read', 'echo']);
  calls.values[2].reply('again');
  expect([await read.count(1), await queued.count(1)]).toEqual([['again'], ['queued']]);
});

it('says whether a request that timed out had been sent', async () => {
  const { request, proxy } = await rpc({ lingerMs: 5000 });
  await firstValueFrom(request('echo', 0));
  expect(await watch(request('hold', 0, { timeoutMs: 20 })).ended).toMatchObject({
    code: 'TIMEOUT',
    sent: true,
  });
  const other = await rpc();
  other.proxy.refuse();
  expect(await watch(other.request('echo', 0, { timeoutMs: 20 })).ended).toMatchObject({
    code: 'TIMEOUT',
    sent: false,
  });
  expect(proxy.totalLinks()).toBe(1);
});

it('never sends a request that was cancelled in a queue', async () => {
  const { request, calls } = await rpc({ maxInFlight: 2, sendRate: { count: 1, perMs: 200 } });
  const first = watch(request('echo', 'first'));
  const paced = request('echo', 'paced').subscribe();
  request('echo', 'queued').subscribe().unsubscribe();
  first.subscription.add(paced);
  await first.ended;
  await firstValueFrom(request('echo', 'last'));
  expect(calls.values.map((call) => call.arg)).toEqual(['first', 'last']);
});

it('counts a cancelled request as in flight until the server answers it', async () => {
  const { request, calls } = await rpc({ maxInFlight: 1 });
  const cancelled = request('hold').subscribe();
  const next = watch(request('echo', 1, { timeoutMs: 300 }));
  await calls.count(1);
  cancelled.unsubscribe();
  expect(await next.ended).toMatchObject({ code: 'TIMEOUT', sent: false });
  calls.values[0].reply(null);
  expect(await firstValueFrom(request('echo', 2))).toBe(2);
});

it('keeps ordered replies aligned past a timeout', async () => {
  const { request, calls } = await rpc({ ordered: true, replyId: () => true, lingerMs: 5000 });
  const late = watch(request('hold', 0, { timeoutMs: 500 }));
  const next = watch(request('hold', 1));
  await calls.count(2);
  expect(await late.ended).toMatchObject({ code: 'TIMEOUT' });
  for (const call of calls.values) call.reply(call.arg);
  expect(await next.count(1)).toEqual([1]);
});

it('replaces the connection when an ordered reply never comes', async () => {
  const { request, proxy } = await rpc({
    ordered: true,
    dropOnTimeout: true,
    maxInFlight: 1,
    replyId: () => true,
  });
  await firstValueFrom(request('echo', 0));
  const lost = watch(request('hold', 0, { timeoutMs: 50 }));
  expect(await firstValueFrom(request('echo', 1))).toBe(1);
  expect([await lost.ended, proxy.totalLinks()]).toMatchObject([{ code: 'TIMEOUT' }, 2]);
});

it.each([
  [true, 'TIMEOUT'],
  [false, 'DISCONNECTED'],
])('on a silent link, blocking: %s ends in %s', async (blocking, code) => {
  const { request, proxy, calls } = await rpc({ heartbeat: { intervalMs: 20, timeoutMs: 300 } });
  const query = watch(request('hold', 0, { blocking, timeoutMs: blocking ? 1500 : 30_000 }));
  await calls.count(1);
  proxy.silence();
  expect(await query.ended).toMatchObject({ code });
});

it('bounds the queue', async () => {
  const { request } = await rpc({ maxQueuedRequests: 2 });
  const all = [0, 1, 2].map((n) => watch(request('echo', n)));
  expect(await all[2]!.ended).toMatchObject({ code: 'LIMIT_EXCEEDED', sent: false });
  expect(await all[1]!.count(1)).toEqual([1]);
});

it('fails requests at close, and afterwards', async () => {
  const { request, calls, socket } = await rpc();
  const pending = watch(request('hold'));
  await calls.count(1);
  socket.close();
  expect(await pending.ended).toMatchObject({ code: 'CLOSED', sent: true });
  expect(await watch(request('echo')).ended).toMatchObject({ code: 'CLOSED', sent: false });
});

it('passes on a fatal socket error, and starts afresh for a request made in its handler', async () => {
  const { request, proxy, statuses } = await rpc({ retry: { maxRetries: 0 } });
  proxy.refuse();
  expect(await watch(request('echo', 1)).ended).toMatchObject({
    code: 'RETRIES_EXHAUSTED',
    sent: false,
  });
  const seen = statuses.values.length;
  const retried = watch(request('echo', 2).pipe(retry(5)));
  await statuses.until((all) => all.slice(seen).some(({ state }) => state === 'failed'));
  proxy.restore();
  expect(await retried.count(1)).toEqual([2]);
});

it('sends nothing behind an exclusive request until its reply, even if it was cancelled', async () => {
  const { request, calls } = await rpc();
  watch(request('hold', 'before'));
  const exclusive = watch(request('hold', 'exclusive', { exclusive: true }));
  const behind = watch(request('echo', 1, { timeoutMs: 300 }));
  await calls.count(2);
  exclusive.subscription.unsubscribe();
  expect(await behind.ended).toMatchObject({ code: 'TIMEOUT', sent: false });
  calls.values[1].reply(null);
  expect(await firstValueFrom(request('echo', 2))).toBe(2);
});
