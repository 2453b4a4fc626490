import { createEvm, type EvmLog } from '@millrace/evm';
import type { KafkaClient } from '@millrace/kafka';
import { deployToken, startAnvil, watch } from '@millrace/support';
import { describe, expect, it, type TestContext } from 'vitest';
import { noKcat, range, useCluster } from './fixtures/cluster.js';

const idOf = (log: any) => `${log.blockHash} ${Number(log.logIndex)}`;

/** A client whose producers reach the given send and get no further, as if the process had died. */
function dyingAt(client: KafkaClient, fatalSend: number): KafkaClient {
  let sends = 0;
  return {
    admin: () => client.admin(),
    consumer: (config) => client.consumer(config),
    producer(config) {
      const producer: any = client.producer(config);
      // Kafka's code for a denied topic, which is not retried.
      const death = Object.assign(new Error('died'), { code: 29 });
      return {
        connect: () => producer.connect(),
        disconnect: () => producer.disconnect(),
        send(record: object) {
          sends++;
          return sends < fatalSend ? producer.send(record) : Promise.reject(death);
        },
      };
    },
  };
}

describe.skipIf(noKcat).concurrent('the chain publisher', () => {
  const setUpCluster = useCluster();

  async function setUp(test: TestContext) {
    const cluster = setUpCluster(test);
    const { own, topic, dump } = cluster;
    await cluster.createTopic(`${topic}.journal`);
    const anvil = own(await startAnvil());
    const token = await deployToken(anvil);
    const eth = own(createEvm({ url: anvil.url }));
    let amount = 2n ** 64n;
    function nextTransfer() {
      amount++;
      const recipient = token.accounts[Number(amount % 8n)]!;
      return [recipient, amount] as const;
    }
    /** The height from which each publisher opened its stream. */
    const starts: unknown[] = [];
    return {
      ...cluster,
      starts,
      mine: async (count: number) => {
        for (let mined = 0; mined < count; mined++) await token.transfer(...nextTransfer());
      },
      reorg: (depth: number) =>
        anvil.rpc(
          'anvil_reorg',
          depth,
          range(depth).map((at) => [token.transferCall(...nextTransfer()), at]),
        ),
      publisher: (options = {}) => {
        const kafka = cluster.connect(options);
        function open(from: any) {
          starts.push(from?.number);
          return eth.logs({ from: from ?? 0 });
        }
        const key = (log: EvmLog) => log.topics[2]!;
        const batches = watch(kafka.publishChain<EvmLog>(topic, open, { key }));
        const reach = (height: number) =>
          batches.until((all) =>
            all.flat().some((log) => log.blockNumber === height && !log.reverted),
          );
        return { kafka, batches, reach };
      },
      /** Applies the topic as kcat reads it, and compares the result with the node's logs. */
      expectCanonical: async () => {
        const standing = new Set<string>();
        const logs = (await dump()).map(({ payload }) => JSON.parse(payload));
        for (const log of logs) {
          if (log.reverted) standing.delete(idOf(log));
          else standing.add(idOf(log));
        }
        const canonical = await anvil.rpc<any[]>('eth_getLogs', { fromBlock: '0x0' });
        expect([...standing].sort()).toEqual(canonical.map(idOf).sort());
        return logs;
      },
    };
  }

  it('restarts from its checkpoint with no loss and no repeat', async (test) => {
    const { publisher, mine, starts, expectCanonical } = await setUp(test);
    await mine(4);
    const first = publisher();
    await first.reach(5);
    await first.kafka.close();
    await mine(3);
    await publisher().reach(8);
    expect(starts).toEqual([undefined, 5]);
    expect(await expectCanonical()).toHaveLength(8);
  });

  it('reverts what was orphaned while it was down, but nothing twice', async (test) => {
    const { publisher, mine, reorg, expectCanonical } = await setUp(test);
    await mine(6);
    const first = publisher();
    await first.reach(7);
    await reorg(2);
    await mine(1);
    await first.reach(8);
    await first.kafka.close();
    await reorg(4);
    await mine(1);
    await publisher().reach(9);
    const balance = new Map<string, number>();
    for (const log of await expectCanonical()) {
      balance.set(idOf(log), (balance.get(idOf(log)) ?? 0) + (log.reverted ? -1 : 1));
    }
    expect(new Set(balance.values())).toEqual(new Set([0, 1]));
  });

  // Each batch takes three sends, and the first batch is the first log.
  it.for([4, 5, 6])('leaves no orphan standing when it dies at send %i', async (send, test) => {
    const { publisher, settings, mine, reorg, expectCanonical } = await setUp(test);
    await mine(1);
    await publisher({ client: dyingAt(settings().client, send) }).batches.ended;
    await reorg(1);
    await mine(1);
    await publisher().reach(3);
    await expectCanonical();
  });

  const strayRows = (count: number, bytes: number) =>
    range(count, 100).map((sequence) => JSON.stringify({ sequence, record: 'x'.repeat(bytes) }));

  it('finds its mark behind many rows that never counted', async (test) => {
    const { publisher, mine, write, topic, starts, expectCanonical } = await setUp(test);
    const first = publisher();
    await first.reach(1);
    await first.kafka.close();
    await write(strayRows(3000, 1), `${topic}.journal`);
    await mine(1);
    await publisher().reach(2);
    expect([starts, (await expectCanonical()).length]).toEqual([[undefined, 1], 2]);
  });

  it('does not start afresh once retention has taken its mark', async (test) => {
    const { publisher, write, topic, starts } = await setUp(test);
    await write(strayRows(15, 500_000), `${topic}.journal`);
    expect([await publisher().batches.ended, starts]).toMatchObject([{ code: 'GAP' }, []]);
  });

  it('does not start afresh over a journal that it cannot read', async (test) => {
    const { publisher, write, topic, starts } = await setUp(test);
    await write(['{"some":"record"}'], `${topic}.journal`);
    expect(await publisher().batches.ended).toMatchObject({ code: 'DECODE_FAILED' });
    expect(starts).toEqual([]);
  });
});
