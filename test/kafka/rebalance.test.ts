import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { run } from '@millrace/example-kafka/processes';
import { from, lastValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { noKcat, range, useCluster } from './fixtures/cluster.js';

const TOTAL = 100_000;
const KEYS = 100;

describe.skipIf(noKcat)('a consumer group', () => {
  const setUp = useCluster();

  it('takes 100,000 records through three workers while one is killed and another joins', async (test) => {
    const { connect, brokers, topic, groupId, own } = setUp(test);
    const folder = await mkdtemp(join(tmpdir(), 'millrace-kafka-'));
    own({ close: () => rm(folder, { recursive: true }) });
    const env = {
      BROKERS: brokers.join(),
      TOPIC: topic,
      GROUP: groupId,
      FILE: join(folder, 'log'),
    };
    const worker = (NAME: string, DIE_AFTER = 'Infinity') =>
      own(run(new URL('fixtures/worker.ts', import.meta.url), { ...env, NAME, DIE_AFTER }));
    const handled = async () =>
      (await readFile(env.FILE, 'utf8').catch(() => '')).split('\n').slice(0, -1);

    const kafka = connect();
    let sent = 0;
    function publish(count: number) {
      const records = range(count, sent).map((n) => ({
        key: n % KEYS,
        count: Math.floor(n / KEYS),
      }));
      sent += count;
      return lastValueFrom(from(records).pipe(kafka.publish(topic, { key: ({ key }) => key })));
    }
    /** Keeps records coming until these workers have all had some, so that no rebalance is idle. */
    async function trickleUntilWorking(...names: string[]) {
      for (;;) {
        await publish(KEYS);
        await sleep(250);
        const working = new Set((await handled()).map((line) => line.split(' ')[0]));
        if (names.every((name) => working.has(name))) return;
      }
    }

    const doomed = worker('a', '4000');
    worker('b');
    worker('c');
    const died = once(doomed.child, 'exit');
    await trickleUntilWorking('a', 'b', 'c');
    await publish(50_000);
    expect(await died).toEqual([null, 'SIGKILL']);
    worker('d');
    await trickleUntilWorking('d');
    expect(sent).toBeLessThan(TOTAL);
    await publish(TOTAL - sent);

    const distinct = (lines: string[]) => new Set(lines.map((line) => line.slice(2))).size;
    await expect
      .poll(async () => distinct(await handled()), { timeout: 60_000, interval: 500 })
      .toBe(TOTAL);

    // A key may go back to repeat a run, but never skips ahead of the record handled just before.
    const lines = await handled();
    const last = new Map<string, number>();
    const skips = lines.filter((line) => {
      const [, key, count] = line.split(' ') as [string, string, string];
      const before = last.get(key) ?? -1;
      last.set(key, Number(count));
      return Number(count) > before + 1;
    });
    expect(skips).toEqual([]);
    expect([...last.values()]).toEqual(range(KEYS).map(() => TOTAL / KEYS - 1));
    const repeats = lines.length - TOTAL;
    expect(repeats).toBeGreaterThan(0);
    process.stderr.write(`Kafka: ${TOTAL} records, none lost, ${repeats} repeated.\n`);
  }, 180_000);
});
