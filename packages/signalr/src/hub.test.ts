import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import fc from 'fast-check';
import { firstValueFrom } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { parseFrame } from './frames.js';
import { methods, NEWS, scripted, simulated, tick } from '../fixtures/signalr.js';

describe('calls', () => {
  test('match replies by string id, in any order, with exact numbers', async () => {
    const { client, heard, say } = await scripted();
    const first = firstValueFrom(client.request('A', [2n ** 64n]));
    const second = firstValueFrom(client.request('B'));
    expect(await heard.count(2)).toEqual([
      '{"H":"feed","M":"A","A":[18446744073709551616],"I":1}',
      '{"H":"feed","M":"B","A":[],"I":2}',
    ]);
    await say({ I: '2' }, '{"R":9007199254740993,"I":"1"}');
    expect([await first, await second]).toEqual([9007199254740993n, undefined]);
  });

  test("a failed call's error, stack and state are not taken for the connection's own flags", async () => {
    const { client, heard, say, inState } = await scripted();
    watch(client.pushes$);
    const call = watch(client.request('Buy'));
    await heard.count(1);
    await say({ I: '1', E: 'No funds', H: true, D: { need: 5 }, T: 'at Buy()', S: { user: 7 } });
    expect(await call.ended).toMatchObject({
      code: 'SERVER_ERROR',
      serverMessage: 'No funds',
      serverCode: 'HubException',
      data: { need: 5 },
    });
    watch(client.request('Again'));
    expect(JSON.parse((await heard.count(2))[1]!).S).toEqual({ user: 7 });
    expect(inState('reconnecting')).toEqual([]);
  });

  test('progress reaches its own call, and is not taken for the result', async () => {
    const { client, heard, say } = await scripted();
    const reports: unknown[] = [];
    const slow = firstValueFrom(
      client.request('A', [], { onProgress: (percent) => reports.push(percent) }),
    );
    const other = firstValueFrom(client.request('B'));
    await heard.count(2);
    await say({ I: 'P|1', P: { I: '1', D: 50 } }, { I: '2', P: { I: '2', D: 9 } });
    await say({ P: { I: '1', D: 90 } }, { I: '1', R: 'a' }, { I: '2', R: 'b' });
    expect([await slow, await other, reports]).toEqual(['a', 'b', [50, 90]]);
  });

  test('progress that travels among the pushes reaches its call, and no stream', async () => {
    const { client, heard, say, notices } = await scripted();
    const pushes = watch(client.pushes$);
    const reports: unknown[] = [];
    const slow = firstValueFrom(
      client.request('A', [], { onProgress: (percent) => reports.push(percent) }),
    );
    await heard.count(1);
    const report = (id: string, data: number) => ({ I: `P|${id}`, P: { I: id, D: data } });
    await say({
      C: 'c1',
      M: [report('1', 50), tick(1), { P: 1 }, report('7', 0), report('1', 90)],
    });
    await say({ I: '1', R: 'a' });
    expect([await slow, reports, pushes.values.length]).toEqual(['a', [50, 90], 1]);
    expect(notices.values).toMatchObject([{ type: 'bad-frame', field: 'P' }]);
  });

  test('a drop fails a call in flight, unless it is repeatable', async () => {
    const { client, proxy, calls, callNames } = await simulated();
    const once = watch(client.request('Hang'));
    watch(client.request('hang', [], { repeatable: true }));
    await calls.count(2);
    proxy.cut();
    expect(await once.ended).toMatchObject({ code: 'DISCONNECTED', sent: true });
    await calls.count(3);
    expect(callNames()).toEqual(['Hang', 'hang', 'hang']);
  });

  test('bad calls fail alone', async () => {
    const { client, settle, inState } = await simulated();
    watch(client.pushes$);
    expect(() => client.request('Echo', 'text' as never)).toThrow('must be an array');
    expect(() => client.stream('tick', { subscribe: 'Join' as never })).toThrow('{ method, args }');
    const failures = [
      client.request('Echo', ['é'.repeat(40_000)]),
      client.request('Echo', ['x'], { codec: c.boolean }),
      client.request('Nope'),
      client.request('Hang', [], { timeoutMs: 20 }),
    ].map((call$) => watch<unknown>(call$).ended);
    expect(await Promise.all(failures)).toMatchObject([
      { code: 'LIMIT_EXCEEDED', sent: false },
      { code: 'DECODE_FAILED' },
      { code: 'SERVER_ERROR', serverMessage: "'Nope' method could not be resolved." },
      { code: 'TIMEOUT' },
    ]);
    await settle();
    expect(inState('reconnecting')).toEqual([]);
  });
});

describe('pushes', () => {
  test('come several to a frame, in any letter case, past bad ones', async () => {
    const { client, say, notices } = await scripted();
    const ticks = watch(client.stream('TICK', { codec: c.array(c.integer) }));
    const all = watch(client.pushes$);
    const others = [{ H: 'Other', M: 'tick', A: [0] }, { H: 'FEED', M: 'bare' }, { H: 'Feed' }];
    await say({}, 'not JSON', { C: 'c1', L: 0, M: [tick(1), ...others, tick('x'), tick(2)] });
    expect(await ticks.count(2)).toEqual([[1], [2]]);
    expect(all.values.map(({ method }) => method)).toEqual(['tick', 'bare', 'tick', 'tick']);
    expect(notices.values).toMatchObject([
      { type: 'bad-frame' },
      { type: 'bad-frame', field: 'M' },
      { type: 'bad-frame', stream: 'TICK', field: '0' },
    ]);
  });

  test("sent before the subscribing call's result are kept", async () => {
    const Join = (_: unknown, caller: any) => caller.push('tick', ['welcome']);
    const { client } = await simulated({}, { methods: { Join } });
    expect(await firstValueFrom(client.stream('tick', NEWS))).toEqual(['welcome']);
  });

  test('equal streams share a call, and none unsubscribes for another', async () => {
    const { client, server, settle, callNames } = await simulated();
    watch(client.pushes$);
    const [ticks, sameTicks, tocks] = ['tick', 'Tick', 'tock'].map((name) =>
      watch(client.stream(name, NEWS)),
    );
    await settle();
    ticks!.subscription.unsubscribe();
    sameTicks!.subscription.unsubscribe();
    await settle();
    server.push('tock', [1], 'news');
    await tocks!.count(1);
    tocks!.subscription.unsubscribe();
    await settle();
    expect(callNames().filter((name) => name !== 'Echo')).toEqual(['Join', 'Join', 'Leave']);
  });

  test('a refused subscription ends its own stream', async () => {
    const own = { methods: { ...methods, Refuse: () => false } };
    const { client, server } = await simulated({}, own);
    const ticks = watch(client.stream('tick'));
    const refused = [{ method: 'Nope' }, { method: 'Refuse', codec: c.literal(true) }].map(
      (subscribe) => watch(client.stream('tick', { subscribe })).ended,
    );
    expect(await Promise.all(refused)).toMatchObject([
      { code: 'SERVER_ERROR' },
      { code: 'DECODE_FAILED' },
    ]);
    server.push('tick', [1]);
    expect(await ticks.count(1)).toEqual([[1]]);
  });
});

test('any JSON is a frame or a typed error', () => {
  const keys = fc.constantFrom(...'C M S G T L E I R H D P'.split(' '));
  const frames = fc.oneof(fc.jsonValue(), fc.dictionary(keys, fc.jsonValue({ maxDepth: 2 })));
  const outcome = (text: string) => {
    try {
      return parseFrame(text).kind;
    } catch (error: any) {
      return error.code;
    }
  };
  fc.assert(
    fc.property(frames, (frame) => {
      expect(outcome(JSON.stringify(frame))).toMatch(/^(batch|reply|progress|DECODE_FAILED)$/);
    }),
    { seed: 5, numRuns: 500 },
  );
});
