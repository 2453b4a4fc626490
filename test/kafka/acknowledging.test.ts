import { once } from 'node:events';
import { boundedConcatMap, stallTimeout } from '@millrace/core';
import { run } from '@millrace/example-kafka/processes';
import { watch } from '@millrace/support';
import {
  asyncScheduler,
  bufferCount,
  concatMap,
  delay,
  filter,
  NEVER,
  observeOn,
  of,
  retry,
  Subject,
  take,
  tap,
  timer,
} from 'rxjs';
import { describe, expect, it, type TestContext } from 'vitest';
import { gate, noKcat, range, useCluster, whenState } from './fixtures/cluster.js';

async function save(value: unknown) {
  await new Promise(setImmediate);
  if (value === 6) throw new Error('disk full');
}

describe.skipIf(noKcat).concurrent('acknowledging', () => {
  const useBench = useCluster();

  async function setUp(test: TestContext, count: number) {
    const bench = useBench(test);
    await bench.write(range(count));
    return bench;
  }

  it('consume commits what its handler finished, and nothing from a failure on', async (test) => {
    const { connect, topic, groupId, committed } = await setUp(test, 10);
    const kafka = connect();
    const offsets: number[] = [];
    const handler = (value: unknown, { offset }: { offset: number }) => {
      offsets.push(offset);
      return save(value);
    };
    const handled = watch(kafka.consume(topic, handler, { groupId }));
    expect(await handled.ended).toMatchObject({ message: 'disk full' });
    await kafka.close();
    expect([handled.values, offsets, await committed()]).toEqual([range(6), range(7), 6]);
  });

  it('consume is given a failed record again on a retry', async (test) => {
    const { connect, topic, groupId, whenCommitted } = await setUp(test, 2000);
    let failures = 0;
    const flaky = (value: unknown) => (failures < 2 ? save(value).catch(fail) : undefined);
    function fail(error: unknown) {
      failures++;
      throw error;
    }
    const handled = watch(connect().consume(topic, flaky, { groupId }).pipe(retry()));
    expect(await handled.count(2000)).toEqual(range(2000));
    await whenCommitted(2000);
  });

  it('close waits for the one record that consume is handling', async (test) => {
    const { connect, topic, groupId, committed } = await setUp(test, 10);
    const kafka = connect();
    const begun = gate();
    const slow = gate();
    function handler() {
      begun.open();
      return slow.opened;
    }
    const handled = watch(kafka.consume(topic, handler, { groupId }));
    await begun.opened;
    const closed = kafka.close();
    slow.open();
    await closed;
    expect([await handled.ended, handled.values, await committed()]).toEqual([undefined, [0], 1]);
  });

  it('for await reads at the pace of the loop, and commits what it finished', async (test) => {
    const { connect, topic, groupId, committed } = await setUp(test, 10);
    const kafka = connect();
    let parsed = 0;
    async function loop() {
      for await (const value of kafka.stream(topic, { groupId, parse: () => parsed++ })) {
        await save(value);
        expect(parsed).toBe(Number(value) + 1);
      }
    }
    await expect(loop()).rejects.toThrow('disk full');
    await kafka.close();
    expect(await committed()).toBe(6);
  });

  it('ack() commits up to the first record without one, in any order and through any operator', async (test) => {
    const { connect, topic, groupId, whenCommitted } = await setUp(test, 10);
    const records = watch(connect().deliveries(topic, { groupId }).pipe(delay(10)));
    const all = await records.count(10);
    for (const record of all.toReversed()) if (record.value !== 4) record.ack();
    await whenCommitted(4);
    all[4]!.ack();
    await whenCommitted(10);
  });

  it('ack() may wait for records that are yet to be written', async (test) => {
    const { connect, topic, groupId, write, whenCommitted } = await setUp(test, 3);
    const seen = new Subject<unknown>();
    const arrived = watch(seen);
    const batches$ = connect().deliveries(topic, { groupId }).pipe(tap(seen), bufferCount(5));
    watch(batches$.pipe(tap((batch) => batch.forEach(({ ack }) => ack()))));
    await arrived.count(3);
    await write([3, 4, 5]);
    await whenCommitted(5);
  });

  it('no more than maxInFlight records wait for their ack()', async (test) => {
    const { connect, topic, groupId, whenCommitted } = await setUp(test, 300);
    let waiting = 0;
    let most = 0;
    watch(
      connect({ maxInFlight: 20 })
        .deliveries(topic, { groupId })
        .pipe(
          tap(() => {
            waiting++;
            most = Math.max(most, waiting);
          }),
          concatMap((record) => of(record).pipe(delay(1))),
          tap(({ ack }) => {
            waiting--;
            ack();
          }),
        ),
    );
    await whenCommitted(300);
    expect(most).toBe(20);
  });

  it('records without an ack() come again to a subscriber that retries', async (test) => {
    const { connect, topic, groupId, whenCommitted } = await setUp(test, 10);
    let hasFailed = false;
    const saved$ = connect()
      .deliveries<number>(topic, { groupId })
      .pipe(
        concatMap(async ({ value, ack }) => {
          await watch(timer(100)).ended;
          if (value === 6 && !hasFailed) {
            hasFailed = true;
            throw new Error('busy');
          }
          ack();
          return value;
        }),
        retry(),
      );
    expect(await watch(saved$).count(10)).toEqual(range(10));
    await whenCommitted(10);
  });

  it('an ack() counts on the record where a take leaves, and during close', async (test) => {
    const { connect, topic, groupId, committed, whenCommitted } = await setUp(test, 3);
    const kafka = connect({ lingerMs: 30_000 });
    const records$ = kafka.deliveries(topic, { groupId });
    await watch(
      records$.pipe(
        take(1),
        tap(({ ack }) => ack()),
      ),
    ).ended;
    await whenCommitted(1);
    const rest = await watch(records$).count(2);
    const closed = kafka.close();
    await watch(timer(50)).ended;
    rest.forEach(({ ack }) => ack());
    await closed;
    expect(await committed()).toBe(3);
  });

  it('a subscriber whose throw kills the process has committed nothing past it', async (test) => {
    const { brokers, topic, groupId, own, committed } = await setUp(test, 10);
    const env = { BROKERS: brokers.join(), TOPIC: topic, GROUP: groupId };
    const worker = own(run(new URL('fixtures/throwing-worker.ts', import.meta.url), env));
    expect((await once(worker.child, 'exit'))[0]).toBe(7);
    expect(await committed()).toBeLessThanOrEqual(6);
  });

  it('a handler that fails behind observeOn has committed nothing past it', async (test) => {
    const { connect, topic, groupId, committed } = await setUp(test, 10);
    const kafka = connect();
    const values$ = kafka.stream(topic, { groupId }).pipe(observeOn(asyncScheduler));
    const handled = watch(values$.pipe(boundedConcatMap(save)));
    expect(await handled.ended).toMatchObject({ message: 'disk full' });
    await kafka.close();
    expect(await committed()).toBeLessThanOrEqual(6);
  });

  it.for([
    ['observeOn', observeOn(asyncScheduler), 2000],
    ['a filter', filter((value) => value === 0), 1],
  ] as const)('what is handled behind %s is committed', async ([, between, count], test) => {
    const { connect, topic, groupId, whenCommitted } = await setUp(test, 2000);
    const values$ = connect().stream(topic, { groupId }).pipe(between);
    await watch(values$.pipe(boundedConcatMap((value) => of(value)))).count(count);
    await whenCommitted(2000);
  });

  it('a stuck consumer that may drop records does not hold up the pipeline that feeds it', async (test) => {
    const { connect, topic, groupId, whenCommitted } = await setUp(test, 2000);
    const side = new Subject<unknown>();
    watch(side.pipe(boundedConcatMap(() => NEVER, { overflow: 'drop-oldest' })));
    const values$ = connect({ closeTimeoutMs: 100 }).stream(topic, { groupId });
    watch(
      values$.pipe(
        tap(side),
        boundedConcatMap((value) => of(value)),
      ),
    );
    await whenCommitted(2000);
  });

  it('waiting for a slow handler is no stall', async (test) => {
    const { connect, topic, groupId } = await setUp(test, 4);
    const kafka = connect({ maxInFlight: 2 });
    const isOpen = whenState(kafka, 'open');
    const paused$ = new Subject<boolean>();
    const handled = watch(
      kafka.stream(topic, { groupId, paused$ }).pipe(
        stallTimeout({ timeoutMs: 4000 }),
        boundedConcatMap((value) => of(value).pipe(delay(value ? 0 : 5000))),
      ),
    );
    paused$.next(true);
    await isOpen;
    paused$.next(false);
    expect(await handled.count(4)).toEqual(range(4));
  });
});
