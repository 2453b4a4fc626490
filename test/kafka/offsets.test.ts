import { watch } from '@millrace/support';
import type { Kafka } from 'kafkajs';
import { BehaviorSubject } from 'rxjs';
import { describe, expect, it, type TestContext, vi } from 'vitest';
import { clientFor, consumerSettings, isConfluent } from './fixtures/client.js';
import { noKcat, range, whenState, workbench } from './fixtures/cluster.js';
import { lacksScriptedCluster, startScriptedCluster } from './fixtures/scripted-cluster.js';
import { writeCommitMarker } from './fixtures/wire.js';

vi.setConfig({ maxConcurrency: 8 });
const longWait = { timeout: 20_000 };
const madeAnew = [{ message: expect.stringContaining('made anew') }];

async function setUp(test: TestContext) {
  const cluster = await startScriptedCluster();
  test.onTestFinished(cluster.close);
  const bench = workbench(cluster.brokers, test);
  await cluster.order('create-topic', bench.topic);

  const kafka = bench.connect();
  const notices = watch(kafka.notices$);
  return {
    ...bench,
    remakeTopic: async () => {
      await cluster.order('delete-topic', bench.topic);
      await cluster.order('create-topic', bench.topic);
    },
    /** Adding a topic rejoins the group. This resolves once the new assignment has been taken. */
    rejoin: async () => {
      const other = `${bench.topic}-other`;
      await bench.write([0], other);
      await watch(kafka.stream(other, { groupId: bench.groupId })).count(1);
    },
    kafka,
    order: cluster.order,
    gaps: () => notices.values.filter(({ type }) => type === 'gap'),
  };
}

describe.skipIf(noKcat || lacksScriptedCluster()).concurrent('offsets', () => {
  it.for([0, 1])(
    "start again when a topic is made anew, %i records after 'latest'",
    async (readBefore, test) => {
      const { kafka, topic, groupId, write, remakeTopic, whenCommitted, gaps } = await setUp(test);
      await write(range(100, 1000));
      const values = watch(kafka.stream(topic, { groupId, from: 'latest' }));
      await whenCommitted(100);
      if (readBefore) await write([1100]);
      await whenCommitted(100 + readBefore);

      await remakeTopic();
      await write(range(3));
      await vi.waitFor(() => expect(values.values).toContain(2), longWait);
      await write(range(100, 3));
      await values.until((all) => all.includes(102));
      expect(values.values.slice(readBefore)).toEqual(range(103));
      // Whatever the old topic got last can no longer be read.
      expect(gaps()).toMatchObject(madeAnew);
    },
  );

  it('show a topic made anew across a rebalance, even if it has passed the old offset', async (test) => {
    const { kafka, topic, groupId, write, remakeTopic, rejoin, whenCommitted, gaps } =
      await setUp(test);
    await write([1000, 1001]);
    const paused$ = new BehaviorSubject(false);
    const values = watch(kafka.stream(topic, { groupId, paused$ }));
    await whenCommitted(2);

    paused$.next(true);
    await remakeTopic();
    await write(range(5));
    await rejoin();
    paused$.next(false);
    expect(await values.count(7)).toEqual([1000, 1001, ...range(5)]);
    expect(gaps()).toMatchObject(madeAnew);
  });

  it.for(['across a rebalance', 'in the same assignment'])(
    'show a topic made anew before anything was committed, %s',
    async (when, test) => {
      const { kafka, topic, groupId, write, remakeTopic, rejoin, gaps } = await setUp(test);
      await write(range(5, 1000));
      const unacknowledged = watch(kafka.deliveries(topic, { groupId }));
      await unacknowledged.count(5);

      await remakeTopic();
      if (when === 'across a rebalance') await rejoin();
      await write([0]);
      await unacknowledged.count(6);
      expect(gaps()).toMatchObject(madeAnew);
      // Otherwise `close()` would wait for the acknowledgements.
      unacknowledged.subscription.unsubscribe();
    },
  );

  it('show no gap at a rebalance of a topic that is whole', async (test) => {
    const { kafka, topic, groupId, write, rejoin, whenCommitted, gaps } = await setUp(test);
    await write(range(2));
    const values = watch(kafka.stream(topic, { groupId }));
    await whenCommitted(2);
    await rejoin();
    await write([2]);
    expect(await values.count(3)).toEqual(range(3));
    expect(gaps()).toEqual([]);
  });

  // Only kafkajs rejoins its group when a fetch finds no topic, and only it commits a reset.
  if (!isConfluent) {
    it('show a topic made anew, when a fetch came while there was none', async (test) => {
      const { kafka, topic, groupId, write, order, whenCommitted, gaps } = await setUp(test);
      await write(range(100, 1000));
      const values = watch(kafka.stream(topic, { groupId, from: 'latest' }));
      await whenCommitted(100);

      // The consumer itself creates the topic again, by asking about it.
      await order('delete-topic', topic);
      await vi.waitFor(() => expect(gaps()).toMatchObject(madeAnew), longWait);
      await write(range(3));
      expect(await values.count(3)).toEqual(range(3));
      expect(gaps()).toMatchObject(madeAnew);
    });

    it('show a topic cut short to the member after the one that found it empty', async (test) => {
      const { kafka, brokers, topic, groupId, write, whenCommitted, gaps } = await setUp(test);
      const earlier = (clientFor(brokers) as Kafka).consumer({ ...consumerSettings, groupId });
      await earlier.connect();
      await earlier.subscribe({ topics: [topic], fromBeginning: true });
      await earlier.run({ autoCommit: false, eachBatch: () => Promise.resolve() });
      // kafkajs answers an offset beyond the end by committing -2, which means "the oldest".
      earlier.seek({ topic, partition: 0, offset: '100' });
      await whenCommitted(-2);
      await earlier.disconnect();

      await write(range(3));
      expect(await watch(kafka.stream(topic, { groupId })).count(3)).toEqual(range(3));
      expect(gaps()).toMatchObject(madeAnew);
    });
  }

  it.for(['with it', 'after it'])(
    'show no gap when retention takes a record and the commit marker that came %s',
    async (when, test) => {
      const { kafka, brokers, topic, groupId, write, order, whenCommitted, gaps } =
        await setUp(test);
      await write([0]);
      if (when === 'with it') await writeCommitMarker(brokers, topic);
      const values = watch(kafka.stream(topic, { groupId }));
      await values.count(1);
      if (when === 'after it') await writeCommitMarker(brokers, topic);
      // Committed past the marker, so that a later member sees no gap either.
      await whenCommitted(2);
      await order('delete-records', topic, 2);
      await write([2]);
      expect([await values.count(2), gaps()]).toEqual([[0, 2], []]);
    },
  );

  it('show the gap when retention takes unread records, and only a marker is left', async (test) => {
    const { kafka, brokers, topic, groupId, write, order, whenCommitted, gaps } = await setUp(test);
    await write([0]);
    const values = watch(kafka.stream(topic, { groupId }));
    await whenCommitted(1);
    values.subscription.unsubscribe();
    await whenState(kafka, 'idle');
    await write([1, 2]);
    await writeCommitMarker(brokers, topic);
    await order('delete-records', topic, 3);
    const later = watch(kafka.stream(topic, { groupId }));
    await vi.waitFor(() => expect(gaps()).toMatchObject([{ to: 2 }]), longWait);
    await write([4]);
    expect([await later.count(1), gaps().length]).toEqual([[4], 1]);
  });
});
