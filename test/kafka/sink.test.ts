import { type Notice, stringifyJson } from '@millrace/core';
import { watch } from '@millrace/support';
import { from, lastValueFrom, map, of, Subject } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { noKcat, range, useCluster } from './fixtures/cluster.js';

describe.skipIf(noKcat).concurrent('the sink', () => {
  const setUp = useCluster();

  it('writes what kcat reads: each key in order on one partition, in batches', async (test) => {
    const { connect, topic, dump } = setUp(test);
    const records = range(2000).map((n) => ({ key: `k${n % 16}`, value: 2n ** 64n + BigInt(n) }));
    const options = { key: ({ key }) => key, serialize: stringifyJson, maxBatchBytes: 20_000 };
    const acknowledged = watch(from(records).pipe(connect().publish(topic, options)));
    expect(await acknowledged.ended).toBeUndefined();
    expect(acknowledged.values.flat()).toEqual(records);
    expect(acknowledged.values.map(({ length }) => length)).toEqual([1, 1000, 999]);

    const read = await dump();
    expect(new Set(read.map(({ partition }) => partition)).size).toBeGreaterThan(1);
    for (const key of new Set(records.map((record) => record.key))) {
      const written = records.filter((record) => record.key === key);
      const ofKey = read.filter((message) => message.key === key);
      expect(new Set(ofKey.map(({ partition }) => partition)).size).toBe(1);
      expect(ofKey.map(({ payload }) => payload)).toEqual(
        written.map(({ value }) => `{"key":"${key}","value":${value}}`),
      );
    }
  });

  it('keeps types and the whole order by default', async (test) => {
    const { connect, topic, groupId, dump } = setUp(test);
    const records = [{ a: 5n, b: 5, c: '$n5', at: new Date(1) }, ...range(50).map(BigInt)];
    const kafka = connect();
    await lastValueFrom(from(records).pipe(kafka.publish(topic)));
    expect((await dump())[0]).toMatchObject({
      headers: ['millrace-format', 'tagged'],
      payload: '{"a":"$n5","b":5,"c":"$$n5","at":"$d1"}',
    });
    expect(await watch(kafka.stream(topic, { groupId })).count(51)).toEqual(records);
  });

  it('publishes what it holds before it fails on a full buffer or a bad record', async (test) => {
    const { connect, topic, dump } = setUp(test);
    const kafka = connect();
    const full = watch(from(range(100)).pipe(kafka.publish(topic, { maxBuffered: 10 })));
    expect(await full.ended).toMatchObject({ code: 'LIMIT_EXCEEDED' });
    const bad = watch(of(11, new Map(), 13).pipe(kafka.publish(topic)));
    expect(await bad.ended).toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(/Map/),
    });
    const keyless = watch(of({}).pipe(kafka.publish(topic, { key: (record) => record.address })));
    expect(await keyless.ended).toMatchObject({
      message: expect.stringMatching(/key must return/),
    });
    expect((await dump()).map(({ payload }) => Number(payload))).toEqual(range(12));
  });

  it('flushes on close', async (test) => {
    const { connect, topic, dump } = setUp(test);
    const kafka = connect();
    const source = new Subject<number>();
    const acknowledged = watch(source.pipe(kafka.publish(topic)));
    for (const value of range(30)) source.next(value);
    await kafka.close();
    expect([await acknowledged.ended, source.observed]).toEqual([undefined, false]);
    expect(await dump()).toHaveLength(30);
  });

  it("passes its source's gaps and its own drops on to readers", async (test) => {
    const { connect, topic, groupId } = setUp(test);
    const source = new Subject<number>();
    const notices$ = new Subject<Notice>();
    const reader = connect();
    const options = { upstream: { notices$ }, maxBuffered: 2, overflow: 'drop-oldest' } as const;
    const published = watch(source.pipe(connect().publish(topic, options)));
    notices$.next({ type: 'gap', stream: 'blocks', message: 'missed', from: 7, to: 9 });
    for (const value of range(6)) source.next(value);
    source.complete();
    await published.ended;
    const notices = watch(reader.notices$);
    expect(await watch(reader.stream(topic, { groupId })).count(3)).toEqual([0, 4, 5]);
    expect(notices.values).toMatchObject([
      { type: 'gap', stream: topic, from: 7, to: 9 },
      { type: 'gap', message: expect.stringContaining('overflowed') },
    ]);
  });

  it('lets a source commit only what it has published', async (test) => {
    const { connect, topic, groupId, write, dump, committed } = setUp(test);
    await write(range(10));
    const kafka = connect();
    const values$ = kafka.stream(topic, { groupId }).pipe(map((n) => (n === 7 ? new Set() : n)));
    await watch(values$.pipe(kafka.publish(`${topic}-out`))).ended;
    await kafka.close();
    expect([await committed(), (await dump(`${topic}-out`)).length]).toEqual([7, 7]);
  });
});
