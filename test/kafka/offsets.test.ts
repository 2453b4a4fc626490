import { watch } from '@millrace/support';
import { describe, expect, it, type TestContext, vi } from 'vitest';
import { noKcat, range, workbench } from './fixtures/cluster.js';
import { lacksScriptedCluster, startScriptedCluster } from './fixtures/scripted-cluster.js';
import { writeCommitMarker } from './fixtures/wire.js';

const patient = { timeout: 20_000 };

async function setUp(test: TestContext) {
  const cluster = await startScriptedCluster();
  test.onTestFinished(cluster.close);
  const bench = workbench(cluster.brokers, test);
  await cluster.order('create-topic', bench.topic);

  const kafka = bench.connect();
  const notices = watch(kafka.notices$);
  return {
    ...bench,
    kafka,
    order: cluster.order,
    gaps: () => notices.values.filter(({ type }) => type === 'gap'),
    isAt: (offset: number) =>
      vi.waitFor(async () => expect(await bench.committed()).toBe(offset), patient),
  };
}

describe.skipIf(noKcat || lacksScriptedCluster()).concurrent('offsets', () => {
  it.for([0, 1])(
    "start again when a topic is made anew, %i records after 'latest'",
    async (readBefore, test) => {
      const { kafka, topic, groupId, write, order, isAt, gaps } = await setUp(test);
      await write(range(100, 1000));
      const values = watch(kafka.stream(topic, { groupId, from: 'latest' }));
      await isAt(100);
      if (readBefore) await write([1100]);
      await isAt(100 + readBefore);

      await order('delete-topic', topic);
      await order('create-topic', topic);
      await write(range(3));
      await vi.waitFor(() => expect(values.values).toContain(2), patient);
      await write(range(100, 3));
      await values.until((all) => all.includes(102));
      expect(values.values.slice(readBefore)).toEqual(range(103));
      // Whatever the old topic got last can no longer be read.
      expect(gaps()).toMatchObject([{ message: expect.stringContaining('made anew') }]);
    },
  );

  it.for(['with it', 'after it'])(
    'show no gap when retention takes a record and the commit marker that came %s',
    async (when, test) => {
      const { kafka, brokers, topic, groupId, write, order, isAt, gaps } = await setUp(test);
      await write([0]);
      if (when === 'with it') await writeCommitMarker(brokers, topic);
      const values = watch(kafka.stream(topic, { groupId }));
      await values.count(1);
      if (when === 'after it') await writeCommitMarker(brokers, topic);
      // Committed past the marker, so that a later member sees no gap either.
      await isAt(2);
      await order('delete-records', topic, 2);
      await write([2]);
      expect([await values.count(2), gaps()]).toEqual([[0, 2], []]);
    },
  );

  it('show the gap when retention takes unread records, and only a marker is left', async (test) => {
    const { kafka, brokers, topic, groupId, write, order, isAt, gaps } = await setUp(test);
    await write([0]);
    const values = watch(kafka.stream(topic, { groupId }));
    await isAt(1);
    values.subscription.unsubscribe();
    await watch(kafka.status$).until((all) => all.at(-1)?.state === 'idle');
    await write([1, 2]);
    await writeCommitMarker(brokers, topic);
    await order('delete-records', topic, 3);
    const later = watch(kafka.stream(topic, { groupId }));
    await vi.waitFor(() => expect(gaps()).toMatchObject([{ to: 2 }]), patient);
    await write([4]);
    expect([await later.count(1), gaps().length]).toEqual([[4], 1]);
  });
});
