import { boundedConcatMap, iterate } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { DeadLetter } from '@millrace/kafka';
import { watch } from '@millrace/support';
import { BehaviorSubject, groupBy, map, mergeMap, NEVER, retry, tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { isConfluent } from './fixtures/client.js';
import { gate, noKcat, range, useCluster, whenState } from './fixtures/cluster.js';

const transfer = c.object<{ value: bigint }>('Transfer', { value: c.amount });

describe.skipIf(noKcat).concurrent('the source', () => {
  const setUp = useCluster();

  it('reads what kcat wrote, exactly, with keys, headers, gzip and tombstones', async (test) => {
    const { connect, topic, groupId, write } = setUp(test);
    const lines = ['a|{"value":18446744073709551617,"memo":"$n5 é"}', 'b|{"value":1e+43}', 'c|'];
    await write(lines, topic, '-K|', '-Z', '-z', 'gzip', '-H', 'origin=kcat');
    const kafka = connect();
    const status = watch(kafka.status$);
    const records = watch(kafka.records(topic, { groupId, codec: c.nullable(transfer) }));
    const place = {
      topic,
      partition: 0,
      headers: { origin: 'kcat' },
      timestamp: expect.any(Number),
    };
    expect(await records.count(3)).toEqual([
      { ...place, offset: 0, key: 'a', value: { value: 2n ** 64n + 1n, memo: '$n5 é' } },
      { ...place, offset: 1, key: 'b', value: { value: 10n ** 43n } },
      { ...place, offset: 2, key: 'c', value: null },
    ]);
    await kafka.close();
    expect(await records.ended).toBeUndefined();
    expect(status.values.map(({ state }) => state)).toEqual([
      'idle',
      'connecting',
      'open',
      'closed',
    ]);
  });

  it('commits a record only once it and all before it are handled', async (test) => {
    const { connect, topic, groupId, write, whenCommitted } = setUp(test);
    await write(range(10));
    const slow = gate();
    async function save(value: number) {
      if (value === 4) await slow.opened;
      return value;
    }
    const handled = watch(
      connect()
        .stream<number>(topic, { groupId })
        .pipe(
          groupBy((value) => value === 4),
          mergeMap((lane$) => lane$.pipe(boundedConcatMap(save))),
        ),
    );
    await whenCommitted(4);
    expect(handled.values).not.toContain(4);
    slow.open();
    await whenCommitted(10);
  });

  it('holds back for a slow handler, and keeps its place in the group', async (test) => {
    const { connect, topic, groupId, write } = setUp(test);
    await write(range(3000));
    const slow = gate();
    const kafka = connect();
    let delivered = 0;
    const handled = watch(
      kafka.stream(topic, { groupId }).pipe(
        tap(() => delivered++),
        boundedConcatMap((value) => slow.opened.then(() => value), { maxBuffered: 20 }),
      ),
    );
    await whenState(kafka, 'open');
    // Longer than the session timeout: a member that was expelled would see repeats.
    await new Promise((resolve) => setTimeout(resolve, 8000));
    expect(delivered).toBeGreaterThan(0);
    expect(delivered).toBeLessThanOrEqual(11);
    slow.open();
    expect(await handled.count(3000)).toEqual(range(3000));
  });

  it.for(['a handler', 'an operator', 'a loop'])(
    'commits nothing that %s failed on',
    async (where, test) => {
      const { connect, topic, groupId, write, committed } = setUp(test);
      await write(range(10));
      const kafka = connect();
      const values$ = kafka.stream<number>(topic, { groupId });
      function save(value: number) {
        if (value === 6) throw new Error('disk full');
      }
      async function loop() {
        for await (const value of iterate(values$)) save(value);
      }
      const handle =
        where === 'a handler'
          ? boundedConcatMap((n: number) => Promise.resolve(n).then(save))
          : map(save);
      const ended =
        where === 'a loop'
          ? loop().catch((error: unknown) => error)
          : watch(values$.pipe(handle)).ended;
      expect(await ended).toMatchObject({ message: 'disk full' });
      await kafka.close();
      expect(await committed()).toBe(6);
    },
  );

  it('gives a failed record again to a subscriber that retries', async (test) => {
    const { connect, topic, groupId, write } = setUp(test);
    await write(range(10));
    let failures = 0;
    function save(value: unknown) {
      if (value !== 6 || failures === 2) return Promise.resolve(value);
      failures++;
      return Promise.reject(new Error('busy'));
    }
    const saved$ = connect().stream(topic, { groupId }).pipe(boundedConcatMap(save), retry());
    expect(await watch(saved$).count(10)).toEqual(range(10));
  });

  it('finishes and commits what is out on close, and the next member goes on from there', async (test) => {
    const { connect, topic, groupId, write, committed } = setUp(test);
    await write(range(100));
    const first = connect({ maxInFlight: 10 });
    const begun = gate();
    const slow = gate();
    async function save(value: unknown) {
      begun.open();
      await slow.opened;
      return value;
    }
    const before = watch(first.stream(topic, { groupId }).pipe(boundedConcatMap(save)));
    await begun.opened;
    const closed = first.close();
    slow.open();
    await closed;
    expect(await committed()).toBe(before.values.length);
    expect(before.values.length).toBeLessThanOrEqual(10);
    const after = watch(connect().stream(topic, { groupId }));
    await after.until((values) => values.includes(99));
    expect([...before.values, ...after.values]).toEqual(range(100));
  });

  it('gives up on a stuck handler at closeTimeoutMs, uncommitted', async (test) => {
    const { connect, topic, groupId, write, committed } = setUp(test);
    await write([0]);
    const kafka = connect({ closeTimeoutMs: 100 });
    const begun = gate();
    function stuck() {
      begun.open();
      return NEVER;
    }
    watch(kafka.stream(topic, { groupId }).pipe(boundedConcatMap(stuck)));
    await begun.opened;
    await kafka.close();
    expect(await committed()).toBe(-1);
  });

  it('stops at a record that it cannot read, and says where', async (test) => {
    const { connect, topic, groupId, write, committed } = setUp(test);
    await write(['{"value":1}', '{"value":"much"}', '{"value":3}']);
    const kafka = connect();
    const values = watch(kafka.stream(topic, { groupId, codec: transfer }));
    const data = { topic, partition: 0, offset: 1 };
    expect(await values.ended).toMatchObject({ code: 'DECODE_FAILED', field: 'value', data });
    await kafka.close();
    expect([values.values, await committed()]).toEqual([[{ value: 1n }], 1]);
  });

  it('commits a dead letter once its hook has finished, and stops if that fails', async (test) => {
    const { connect, topic, groupId, kcat, committed, whenCommitted } = setUp(test);
    await kcat(['-P', '-t', topic, '-p', '0'], Buffer.from('0\n{oops\n2\n"\xff"\n4\n', 'latin1'));
    const kafka = connect();
    const stored = gate();
    const letters: DeadLetter[] = [];
    async function onDeadLetter(letter: DeadLetter) {
      letters.push(letter);
      await stored.opened;
      if (letter.offset === 3) throw new Error('disk full');
    }
    const notices = watch(kafka.notices$);
    const values = watch(kafka.stream(topic, { groupId, onDeadLetter }));
    await whenCommitted(1);
    stored.open();
    expect(await values.ended).toMatchObject({ message: expect.stringContaining('disk full') });
    await kafka.close();
    expect(await committed()).toBe(3);
    expect(letters.map(({ value }) => Buffer.from(value!).toString('latin1'))).toEqual([
      '{oops',
      '"\xff"',
    ]);
    expect(notices.values.map(({ type }) => type)).toEqual(['bad-frame', 'bad-frame']);
  });

  it("commits where 'latest' was, so that the next member skips nothing", async (test) => {
    const { connect, topic, groupId, write } = setUp(test);
    await write(range(5));
    const first = connect();
    const none = watch(first.stream(topic, { groupId, from: 'latest' }));
    await whenState(first, 'open');
    await first.close();
    await write([5, 6]);
    const later = watch(connect().stream(topic, { groupId, from: 'latest' }));
    expect([none.values, await later.count(2)]).toEqual([[], [5, 6]]);
  });

  it('gives every stream of a group every record, and pauses one topic alone', async (test) => {
    const { connect, topic, groupId, write } = setUp(test);
    const other = `${topic}-other`;
    await Promise.all([write(range(50)), write(range(50), other)]);
    const kafka = connect();
    const paused$ = new BehaviorSubject(true);
    const held = watch(kafka.stream(other, { groupId, paused$ }));
    const numbers = watch(kafka.stream(topic, { groupId }));
    const texts = watch(kafka.stream(topic, { groupId, parse: String }));
    expect(await numbers.count(50)).toEqual(range(50));
    await write([50]);
    expect(await texts.count(51)).toEqual(range(51).map(String));
    expect(held.values).toEqual([]);
    paused$.next(false);
    expect(await held.count(50)).toEqual(range(50));
  });

  it('reports the offsets that retention took before they were read', async (test) => {
    const { connect, topic, groupId, write } = setUp(test);
    await write([0]);
    const kafka = connect();
    const paused$ = new BehaviorSubject(false);
    const notices = watch(kafka.notices$);
    const records = watch(
      kafka.records(topic, { groupId, paused$, parse: (bytes) => bytes.length }),
    );
    await records.count(1);
    paused$.next(true);
    // The mock cluster keeps only the last 5 MB of a partition.
    await write(range(20).map(() => 'x'.repeat(500_000)));
    paused$.next(false);
    await records.until((all) => all.at(-1)?.offset === 20);
    const offsets = records.values.map(({ offset }) => offset);
    const lost = range(21).filter((offset) => !offsets.includes(offset));
    expect(notices.values).toMatchObject([{ type: 'gap', from: lost[0], to: lost.at(-1) }]);
  });

  it.for(['lz4', 'zstd'])(
    'reads %s with Confluent, and says that kafkajs cannot',
    async (codec, test) => {
      const { connect, topic, groupId, write } = setUp(test);
      const text = 'a'.repeat(1000);
      await write([`"${text}"`], topic, '-z', codec);
      const values = watch(connect().stream(topic, { groupId }));
      const message = expect.stringContaining(codec.toUpperCase());
      if (isConfluent) expect(await values.count(1)).toEqual([text]);
      else expect(await values.ended).toMatchObject({ code: 'UNSUPPORTED', message });
    },
  );
});
