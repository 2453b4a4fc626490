import { watch } from '@millrace/support';
import { describe, expect, test } from 'vitest';
import { checkpointOf, type LogOptions } from '../index.js';
import {
  addressOf,
  modelChain,
  otherContracts,
  type Shape,
  word,
} from '../../fixtures/model-chain.js';
import type { Quirks } from '../../fixtures/model-node.js';
import { held, idOf, inVirtualTime, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();
const address = addressOf(1);
/** Three logs of contract 1, among so many others that a block is not cheap to fetch whole. */
const BUSY: Shape = () => [[1, 2], [1], otherContracts(30), [1, 2]];

/** A stream of contract 1's logs that has had time to subscribe. The node's calls so far are forgotten. */
async function following(quirks: Quirks = {}, options: LogOptions = {}, shape = BUSY) {
  const chain = modelChain(shape);
  const link = node(chain, quirks);
  const connected = client(link.ws);
  const logs = watch<any>(connected.eth.logs({ address, ...options }));
  await pass();
  link.calls.length = 0;
  return { chain, link, logs, ...connected };
}

const stored = (record: object) => JSON.parse(JSON.stringify(checkpointOf(record)));

describe('pushes', () => {
  test.each([false, true])(
    'are delivered as they arrive, and audited by one call (logs first: %s)',
    async (logsFirst) => {
      const { chain, link, logs, noticed } = await following({ logsFirst });
      chain.mine();
      await pass(link.oneWayMs);
      expect(logs.values.map(idOf)).toEqual(chain.logIds(1, 1, [1]));
      expect(link.calls).toEqual([]);
      await pass();
      expect(link.calls).toEqual([
        { method: 'eth_getLogs', params: [{ address, blockHash: chain.blockIds(1)[0] }] },
      ]);
      expect(logs.values).toHaveLength(3);
      expect(noticed('correction')).toEqual([]);
    },
  );

  test('that are doubled come once', async () => {
    const { chain, logs } = await following({ pushLogs: (pushed) => [...pushed, ...pushed] });
    chain.mine(3);
    await pass();
    expect(logs.values.map(idOf)).toEqual(chain.logIds(1, 3, [1]));
  });

  test('that lost one are corrected back to the first difference', async () => {
    const { chain, link, logs, noticed } = await following({
      pushLogs: (pushed) => pushed.toSpliced(1, 1),
    });
    chain.mine();
    link.quirks.pushLogs = undefined;
    chain.mine();
    await pass();
    const [first, lost, ...later] = chain.logIds(1, 2, [1]);
    const reverts = later.toReversed().map((id) => `-${id}`);
    const changes = logs.values.map((log) => (log.reverted ? `-${idOf(log)}` : idOf(log)));
    expect(changes).toEqual([first, ...later, ...reverts, lost, ...later]);
    expect(noticed('correction')).toMatchObject([{ stream: 'logs', from: 1, to: 2 }]);
    expect(noticed('reorg')).toEqual([]);
  });

  test('that come out of order are put in order', async () => {
    const { chain, logs } = await following({ pushLogs: (pushed) => pushed.toReversed() });
    chain.mine(2);
    await pass();
    expect(held(logs.values)).toEqual(chain.logIds(1, 2, [1]));
  });

  test('that never come are replaced by calls, in order and soon without waiting for the audit', async () => {
    const { chain, logs } = await following({ pushLogs: () => [] });
    chain.mine(3);
    await pass();
    chain.mine();
    await pass(100);
    expect(logs.values.map(idOf)).toEqual(chain.logIds(1, 4, [1]));
  });

  test('that cannot be read are made up for at once, with no revert', async () => {
    const garble = (pushed: any[]) => [...pushed.slice(0, 2), { ...pushed[2], data: 5 }];
    const { chain, link, logs } = await following({ pushLogs: garble });
    chain.mine();
    link.quirks.pushLogs = undefined;
    chain.mine();
    await pass(200);
    expect(logs.values.map(idOf)).toEqual(chain.logIds(1, 2, [1]));
  });

  test('that no receipt bears out are taken back', async () => {
    const invent = (pushed: any[]) => [
      ...pushed,
      { ...pushed.at(-1), logIndex: '0xff', data: word(0) },
    ];
    const { chain, logs } = await following({ pushLogs: invent });
    chain.mine();
    await pass();
    expect(logs.values.at(-1)).toMatchObject({ data: word(0), reverted: true });
    expect(held(logs.values)).toEqual(chain.logIds(1, 1, [1]));
  });

  test('are not taken back on the word of a short reply', async () => {
    const { chain, logs } = await following({
      tamper: (method, _, honest) => (method === 'eth_getLogs' ? honest().slice(1) : honest()),
    });
    chain.mine(2);
    await pass(10_000);
    expect(logs.values.map(idOf)).toEqual(chain.logIds(1, 2, [1]));
  });

  test('that come after the audit has missed them too still correct the stream', async () => {
    const { chain, link, logs, noticed } = await following({
      pushLogs: (pushed) => pushed.slice(1),
      tamper: (method, _, honest) => (method === 'eth_getLogs' ? honest().slice(1) : honest()),
    });
    chain.mine();
    await pass();
    Object.assign(link.quirks, { pushLogs: undefined, tamper: undefined });
    chain.mine();
    await pass();
    for (const connection of link.connections) connection.pushLog(chain.blocks[1]!.logs[0]);
    await pass();
    expect(held(logs.values)).toEqual(chain.logIds(1, 2, [1]));
    expect(noticed('correction')).toMatchObject([{ from: 1, to: 2 }]);
  });

  test('that number logs otherwise than replies do cause no correction', async () => {
    const { chain, logs } = await following({
      pushLogs: (pushed) => pushed.map((log) => ({ ...log, logIndex: '0x0' })),
    });
    chain.mine(2);
    await pass();
    expect(logs.values.map(idOf)).toEqual(chain.logIds(1, 2, [1]));
  });
});

test('with confirmations, the audit comes before delivery', async () => {
  const { chain, logs, noticed } = await following(
    { pushLogs: (pushed) => pushed.slice(1) },
    { confirmations: 1 },
  );
  chain.mine(3);
  await pass(1000);
  expect(logs.values).toEqual([]);
  await pass();
  expect(logs.values.map(idOf)).toEqual(chain.logIds(1, 2, [1]));
  expect(noticed('correction')).toEqual([]);
});

describe.each(['audit', 'block'] as const)('a reorg under verify: %s', (verify) => {
  test.each([
    ['before its audit', 100, 3],
    ['after its audit', 5000, 3],
    ['to a shorter branch', 100, 1],
  ])('%s is reported once, and reverted', async (_, ms, length) => {
    const { chain, logs, noticed } = await following({}, { verify });
    chain.mine(4);
    await pass(ms);
    chain.reorg(2, length);
    await pass();
    expect(held(logs.values)).toEqual(chain.logIds(1, Infinity, [1]));
    expect(logs.values.filter(({ reverted }) => reverted)).toHaveLength(6);
    expect(noticed('reorg')).toMatchObject([{ from: 3, to: 4 }]);
    expect(noticed('correction')).toEqual([]);
  });
});

describe('a checkpoint', () => {
  test('remembers what was not audited, so a restart finds a log whose push was lost', async () => {
    const { chain, link, eth, logs } = await following({
      pushLogs: (pushed) => pushed.slice(0, 2),
    });
    chain.mine();
    link.quirks.pushLogs = undefined;
    chain.mine();
    await pass(100);
    logs.subscription.unsubscribe();
    const rest = watch(eth.logs({ address, from: stored(logs.values.at(-1)) }));
    await pass();
    expect(rest.values[0]).toEqual({ rollback: true, from: 2, to: 2 });
    expect(held([...logs.values, ...rest.values])).toEqual(chain.logIds(1, 2, [1]));
  });

  test('at any unaudited record resumes with neither loss nor repeat', async () => {
    const { chain, eth, logs } = await following();
    chain.mine(3);
    await pass(100);
    for (const [index, log] of logs.values.entries()) {
      const rest = watch(eth.logs({ address, from: stored(log) }));
      await pass();
      expect(rest.values).toEqual(logs.values.slice(index + 1));
    }
    expect(logs.values).toHaveLength(9);
  });

  test.each([
    ['new', 0],
    ['old', 300],
  ])('of a %s block, reopened under a wider filter, loses none of that block', async (_, age) => {
    const chain = modelChain(() => [[1], [2]]);
    const { eth, infoText } = client(node(chain).ws);
    chain.mine(5 + age);
    const first = watch(eth.logs({ address, from: 1, to: 5 }));
    await pass();
    const wider = watch(
      eth.logs({ address: [address, addressOf(2)], from: stored(first.values[4]!), to: 5 }),
    );
    await pass();
    expect(held([...first.values, ...wider.values]).slice(-2)).toEqual(chain.logIds(5, 5));
    expect(infoText()).toMatch(/checkpoint is of another stream or filter/);
  });

  test('is of the same stream however the filter is spelled', async () => {
    const chain = modelChain(() => [[1], [2]]);
    const { eth, infoText } = client(node(chain).ws);
    chain.mine(300);
    const first = watch(eth.logs({ address: [address, addressOf(2)], from: 1, to: 2 }));
    await pass();
    const same = { address: [addressOf(2).toUpperCase(), address], topics: [null] };
    const rest = watch(eth.logs({ ...same, from: stored(first.values[1]!), to: 2 }));
    await pass();
    expect(rest.values).toEqual(first.values.slice(2));
    expect(infoText()).toBe('');
  });

  test('of the first release, taken inside a block, still opens', async () => {
    const chain = modelChain(BUSY);
    chain.mine(4);
    const [second, third] = chain.blockIds(2, 3) as [string, string];
    const from = {
      version: 1,
      number: 3,
      hash: third,
      delivered: 2,
      lastId: '1:2',
      ancestors: [[2, second]],
    } as const;
    const logs = watch(client(node(chain).ws).eth.logs({ address, from }));
    await pass();
    expect(logs.values.map(idOf)).toEqual(chain.logIds(3, 4, [1]).slice(2));
  });
});

describe('many filters', () => {
  test('10,000 stay within the limits of a node, and only the one that matches is woken', async () => {
    const { chain, link, eth, logs } = await following({
      maxAddresses: 1000,
      maxSubscriptions: 20,
    });
    let wrongDeliveries = 0;
    for (let contract = 1000; contract < 11_000; contract++) {
      eth.logs({ address: addressOf(contract) }).subscribe(() => wrongDeliveries++);
    }
    await pass();
    expect([...link.connections][0]!.subscriptions.size).toBe(12);
    link.calls.length = 0;
    chain.mine();
    await pass(link.oneWayMs);
    expect(logs.values).toHaveLength(3);
    expect(wrongDeliveries).toBe(0);
    await pass();
    expect(link.calls).toHaveLength(11);
  });

  test.each<Quirks>([{ maxAddresses: 7 }, { maxSubscriptions: 1 }, { maxAddresses: 1 }])(
    'are all served by a node with the limit %j',
    async (quirks) => {
      const { chain, eth } = await following(quirks);
      const contracts = otherContracts(30);
      const streams = contracts.map((contract) =>
        watch(eth.logs({ address: addressOf(contract) })),
      );
      await pass();
      chain.mine(2);
      await pass(200);
      expect(streams.map(({ values }) => values.map(idOf))).toEqual(
        contracts.map((contract) => chain.logIds(1, 2, [contract])),
      );
    },
  );

  test('of different shapes each get exactly their own logs', async () => {
    const { chain, eth } = await following();
    const byTopic = watch(eth.logs({ topics: [word(2)] }));
    const both = watch(eth.logs({ address: [address, addressOf(2)], topics: [word(2)] }));
    const all = watch(eth.logs());
    await pass();
    chain.mine();
    await pass();
    const { logs } = chain.blocks[1]!;
    expect(byTopic.values.map(idOf)).toEqual(
      logs.filter(({ topics }) => topics[0] === word(2)).map(idOf),
    );
    expect(both.values.map(idOf)).toEqual(chain.logIds(1, 1, [2]));
    expect(all.values.map(idOf)).toEqual(chain.logIds());
  });

  test('that slept through a thousand blocks get their next log at once, with no lookup', async () => {
    const { chain, link, logs } = await following({}, {}, (height) =>
      height % 1000 === 1 ? [[1]] : [],
    );
    for (let block = 0; block < 1000; block++) {
      chain.mine();
      await pass(1000);
    }
    chain.mine();
    await pass(link.oneWayMs);
    expect(logs.values.map(idOf)).toEqual(chain.logIds());
    expect(link.count('eth_getBlockByNumber')).toBe(0);
  });

  test('share the calls that fill a long outage', async () => {
    const { chain, link, eth } = await following();
    const streams = Array.from({ length: 30 }, (_, at) =>
      watch(eth.logs({ address: addressOf(100 + at) })),
    );
    await pass();
    link.cut();
    link.calls.length = 0;
    chain.mine(400);
    await pass(20_000);
    expect(streams.map(({ values }) => values.map(idOf))).toEqual(
      streams.map((_, at) => chain.logIds(1, 400, [100 + at])),
    );
    expect(link.count('eth_getLogs')).toBeLessThan(100);
  });
});

test('timestamps cost no call for a live block, and one for each old block that has logs', async () => {
  const chain = modelChain((height) => (height % 100 === 0 ? [[1], [1]] : []));
  chain.mine(499);
  const link = node(chain);
  const logs = watch(client(link.ws).eth.logs({ address, from: 0, timestamps: true }));
  await pass();
  link.calls.length = 0;
  chain.mine();
  await pass(link.oneWayMs);
  expect(logs.values.map(({ blockTimestamp }) => blockTimestamp)).toEqual(
    [1, 1, 2, 2, 3, 3, 4, 4, 5, 5].map((hundreds) => 1_700_000_000 + hundreds * 1200),
  );
  expect(link.calls).toEqual([]);
});
