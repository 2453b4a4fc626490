import { randomUUID } from 'node:crypto';
import { describeContract } from '@millrace/contract/clauses';
import { contract } from '@millrace/contract/contract';
import { tolerateObserverErrors } from '@millrace/contract/stage';
import { createEvm } from '@millrace/evm';
import { createKafka } from '@millrace/kafka';
import { createAlliumKafka } from '@millrace/kafka/allium';
import { startAnvil } from '@millrace/support';
import { noop, tap } from 'rxjs';
import { describe } from 'vitest';
import { clientFor, consumerSettings } from './fixtures/client.js';
import { noKcat, runKcat, useBrokers } from './fixtures/cluster.js';

describe.skipIf(noKcat)('the contract', () => {
  const brokers = useBrokers();
  const settings = () => ({ client: clientFor(brokers()), consumer: consumerSettings });
  // Each anvil that is running listens for the end of this process.
  process.setMaxListeners(50);
  tolerateObserverErrors();

  /** Creates the topics, and writes a record to each of those that have one on every tick. */
  async function startWriter(records: Record<string, object | undefined>) {
    await Promise.all(Object.keys(records).map((topic) => runKcat(brokers(), ['-L', '-t', topic])));
    const producer: any = clientFor(brokers()).producer(undefined as never);
    await producer.connect();
    const topicMessages = Object.entries(records).flatMap(([topic, record]) =>
      record ? { topic, messages: [{ partition: 0, value: JSON.stringify(record) }] } : [],
    );
    return {
      tick: () => producer.sendBatch({ topicMessages }),
      close: () => producer.disconnect(),
    };
  }

  describeContract(
    contract({
      name: 'kafka',
      async start() {
        const topic = randomUUID();
        const output = randomUUID();
        const writer = await startWriter({ [topic]: {}, [`${output}.journal`]: undefined });
        const anvil = await startAnvil();
        const eth = createEvm({ url: anvil.url });
        return {
          topic,
          output,
          eth,
          group: { groupId: randomUUID() },
          tick: () => Promise.all([writer.tick(), anvil.rpc('evm_mine')]),
          async close() {
            eth.close();
            await Promise.all([writer.close(), anvil.close()]);
          },
        };
      },
      connect: () => createKafka(settings()),
      streams: {
        stream: (kafka, { topic, group }) => kafka.stream(topic, group),
        records: (kafka, { topic, group }) => kafka.records(topic, group),
        consume: (kafka, { topic, group }) => kafka.consume(topic, noop, group),
        deliveries: (kafka, { topic, group }) =>
          kafka.deliveries(topic, group).pipe(tap(({ ack }) => ack())),
        publishChain: (kafka, { output, eth }) =>
          kafka.publishChain(output, (from) => eth.blocks({ from })),
      },
      operators: { publish: (kafka, { output }) => kafka.publish(output) },
    }),
  );

  describeContract(
    contract({
      name: 'kafka/allium',
      async start() {
        const chain = `chain_${randomUUID().slice(0, 8)}`;
        const writer = await startWriter({
          [`${chain}.blocks`]: { number: 1 },
          [`${chain}.transactions`]: { hash: '0x1' },
          [`${chain}.logs`]: { address: '0xa' },
        });
        return { ...writer, chain };
      },
      connect: (_, { chain }) => createAlliumKafka({ ...settings(), chain, groupId: chain }),
      streams: {
        blocks$: (kafka) => kafka.blocks$,
        txs$: (kafka) => kafka.txs$,
        logs$: (kafka) => kafka.logs$,
        stream: (kafka, { chain }) => kafka.stream(`${chain}.blocks`),
      },
    }),
  );
});
