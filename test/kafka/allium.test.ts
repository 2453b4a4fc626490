import { type AlliumStreams, and, createAllium, type Filter, where } from '@millrace/allium';
import { stringifyJson } from '@millrace/core';
import { alliumKafkaConfig, createAlliumKafka } from '@millrace/kafka/allium';
import { watch } from '@millrace/support';
import { startAlliumSimulator } from '@millrace/testing';
import { Kafka } from 'kafkajs';
import { Subject } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { noKcat, range, useCluster, whenState } from './fixtures/cluster.js';

describe.skipIf(noKcat).concurrent('Allium on Kafka', () => {
  const setUp = useCluster();

  it('gives one pipeline the same records as the socket does', async (test) => {
    const { settings, groupId, own, write, createTopic } = setUp(test);
    await Promise.all(['base.transactions', 'base.blocks'].map(createTopic));
    const to_address = `0x${'ab'.repeat(20)}`;
    const filter = and(
      where('value').gt(10n ** 18n + 4n),
      where('to_address').eq(`0x${'AB'.repeat(20)}`),
    );
    const pipeline = (allium: AlliumStreams<'base'>) => ({
      large: watch(allium.stream('base.transactions', { filter })),
      blocks: watch(allium.blocks$),
    });
    const simulator = own(await startAlliumSimulator());
    const socket = pipeline(own(createAllium({ ...simulator, chain: 'base' })));
    const client = own(createAlliumKafka({ ...settings(), groupId, chain: 'base' }));
    const kafka = pipeline(client);
    await simulator.whenStreaming('base.transactions', 'base.blocks');
    await whenState(client, 'open');

    const txs = range(10).map((n) => ({
      hash: `0x${n}`,
      to_address,
      value: 10n ** 18n + BigInt(n),
    }));
    for (const tx of txs) simulator.publish('base.transactions', tx);
    simulator.publish('base.blocks', { number: '7', difficulty: 1 });
    await write(txs.map(stringifyJson), 'base.transactions');
    await write(['{"number":"7","difficulty":1}'], 'base.blocks');
    for (const { large, blocks } of [socket, kafka]) {
      expect(await large.count(5)).toEqual(txs.slice(5));
      expect(await blocks.count(1)).toEqual([{ number: 7, difficulty: 1n }]);
    }
  });

  it('commits a message only once a loop has handled every record in it', async (test) => {
    const { settings, groupId, own, write, committed } = setUp(test);
    const topic = 'polygon.blocks';
    const batches = [[0], [1, 2], [3, 4]].map((batch) => batch.map((number) => ({ number })));
    await write(batches.map(stringifyJson), topic);
    const client = own(createAlliumKafka({ ...settings(), groupId, from: 'earliest' }));
    const seen = [];
    for await (const { number } of client.stream(topic)) {
      if (number === 4) break;
      seen.push(number);
    }
    await client.close();
    expect([seen, await committed(topic)]).toEqual([range(4), 2]);
  });

  it('waits for a changing filter, unpacks batches and commits what it filters out', async (test) => {
    const { settings, groupId, own, write, committed } = setUp(test);
    const topic = 'hyperliquid.fills';
    const fill = (coin: string) => `["0x1",{"coin":"${coin}","px":"1.50","sz":"2"}]`;
    await write([fill('BTC'), `[${fill('ETH')},${fill('BTC')}]`], topic);
    const client = own(createAlliumKafka({ ...settings(), groupId, from: 'earliest' }));
    const filter = new Subject<Filter>();
    const fills = watch(client.stream(topic, { filter }));
    await whenState(client, 'open');
    filter.next(where('coin').eq('BTC'));
    await fills.count(2);
    filter.next(where('coin').eq('SOL'));
    await write([fill('SOL'), fill('BTC')], topic);
    await test.expect.poll(() => committed(topic), { timeout: 30_000 }).toBe(4);
    expect(fills.values.map(({ coin }) => coin)).toEqual(['BTC', 'BTC', 'SOL']);
  });
});

describe('alliumKafkaConfig', () => {
  const login = {
    brokers: 'SASL_SSL://a.test:9092, b.test:9092\n',
    username: 'u',
    password: 'p\n',
  };

  it('takes what is pasted, and gives what kafkajs takes', () => {
    const config = alliumKafkaConfig(login);
    const sasl = { mechanism: 'plain', username: 'u', password: 'p' };
    expect(config).toEqual({ brokers: ['a.test:9092', 'b.test:9092'], ssl: true, sasl });
    expect(() => createAlliumKafka({ client: new Kafka(config), groupId: '' })).toThrow(/groupId/);
  });

  it.each([{ password: undefined }, { brokers: undefined }, { brokers: ['a.test'] }])(
    'names the fault in %o',
    (fault) => {
      expect(() => alliumKafkaConfig({ ...login, ...fault })).toThrow(Object.keys(fault)[0]);
    },
  );
});
