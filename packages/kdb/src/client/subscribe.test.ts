import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { type KdbRow, type KdbSimulator, startFaultProxy, startServer } from '@millrace/testing';
import fc from 'fast-check';
import { firstValueFrom, merge, tap } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { createKdbJsonFeed, q, row, serialize } from '../index.js';
import { createKdb } from '../node/index.js';
import { response, retry, scriptIpc, simulate, TRADE, trade } from '../../fixtures/simulated.js';

const codec = row(TRADE);
/** The JSON feed acknowledges nothing, so only the server can tell that it has a filter. */
const eventually = (read: () => unknown) => expect.poll(read, { timeout: 20_000, interval: 5 });

/**
 * Publishes `row` again and again until `hasArrived`, for a filter that may not be in force yet.
 */
function publishUntil(simulator: KdbSimulator, row: KdbRow, hasArrived: () => boolean) {
  return vi.waitUntil(
    () => {
      simulator.publish('trade', [row]);
      return hasArrived();
    },
    { timeout: 20_000, interval: 5 },
  );
}

const FEEDS = {
  tickerplant: ['tcpUrl', createKdb],
  'JSON feed': ['feedUrl', createKdbJsonFeed],
} as const;

describe.each(Object.entries(FEEDS))('subscribing to a %s', (_, [address, create]) => {
  async function setUp(options = {}) {
    const { simulator } = await simulate();
    const proxy = owned(await startFaultProxy({ target: simulator[address] }));
    const client = owned(create({ url: proxy.url, retry, ...options }));
    const sorted = () => simulator.filters('trade').map((filter) => filter && [...filter].sort());
    return {
      simulator,
      proxy,
      client,
      notices: watch(client.notices$),
      trades: (symbols?: string | string[]) => watch(client.subscribe('trade', { symbols, codec })),
      filtered: (filter?: string[]) => eventually(sorted).toEqual([filter]),
    };
  }

  it('gives each subscriber its own symbols, in order, over one connection', async () => {
    const { simulator, proxy, client, trades, filtered } = await setUp();
    expect(proxy.totalLinks()).toBe(0);
    const ibm = trades('IBM');
    const two = trades(['GE', 'IBM']);
    const quotes = watch(client.subscribe('`quote', { codec }));
    await filtered(['GE', 'IBM']);
    await eventually(() => simulator.filters('quote')).toEqual([undefined]);
    proxy.split(7);
    const big = { ...trade('IBM'), size: 2n ** 53n + 1n };
    simulator.publish('trade', [big, trade('F'), trade('GE', 2), trade('IBM', 3)]);
    simulator.publish('quote', [trade('F', 4)]);
    expect(await quotes.count(1)).toEqual([trade('F', 4)]);
    expect(ibm.values).toEqual([big, trade('IBM', 3)]);
    expect(two.values).toEqual([big, trade('GE', 2), trade('IBM', 3)]);
    expect(proxy.totalLinks()).toBe(1);
  });

  it('keeps the union of the filters on the server as subscribers come and go', async () => {
    const { simulator, trades, filtered } = await setUp();
    const keeper = trades('KEEP');
    const choices = [undefined, ['A'], ['B'], ['A', 'B'], ['B', 'C']];
    const active = new Map<string[] | undefined, ReturnType<typeof trades>>();
    for (const symbols of fc.sample(fc.constantFrom(...choices), { seed: 6, numRuns: 20 })) {
      // Each draw makes a subscriber leave if it is there, and otherwise join.
      const subscriber = active.get(symbols);
      if (subscriber) {
        subscriber.subscription.unsubscribe();
        active.delete(symbols);
      } else {
        active.set(symbols, trades(symbols));
      }
      // A subscriber of a new symbol shows when the server has caught up.
      const mark = `M${keeper.values.length}`;
      const marker = trades(mark);
      const union = [...new Set([...active.keys()].flat()), 'KEEP', mark].sort() as string[];
      if (address === 'tcpUrl') await filtered(active.has(undefined) ? undefined : union);
      await publishUntil(simulator, trade(mark), () => marker.values.length > 0);
      const size = keeper.values.length + 100;
      simulator.publish(
        'trade',
        ['A', 'B', 'C'].map((sym) => trade(sym, size)),
      );
      simulator.publish('trade', [trade('KEEP')]);
      await keeper.count(keeper.values.length + 1);
      for (const [wanted, { values }] of active) {
        const got = values.filter((each) => each.size === BigInt(size)).map(({ sym }) => sym);
        expect(got).toEqual(wanted ?? ['A', 'B', 'C']);
      }
      marker.subscription.unsubscribe();
    }
  });

  it.each(['refuse', 'silence'] as const)(
    'reports a gap first after a fault: %s',
    async (fault) => {
      const heartbeat = fault === 'silence' && { intervalMs: 100, timeoutMs: 1000 };
      const { simulator, proxy, client, trades, filtered } = await setUp({ heartbeat });
      const rows$ = client.subscribe('trade', { symbols: 'IBM', codec });
      const events = watch(merge(client.notices$, rows$));
      trades('GE');
      await filtered(['GE', 'IBM']);
      simulator.publish('trade', [trade('IBM', 1)]);
      await events.count(1);
      proxy[fault]();
      simulator.publish('trade', [trade('IBM', 2)]);
      proxy.restore();
      await events.count(3);
      await eventually(() => simulator.filters('trade').at(-1)?.length).toBe(2);
      await publishUntil(simulator, trade('IBM', 3), () => events.values.length > 3);
      expect(events.values.slice(0, 4)).toMatchObject([
        trade('IBM', 1),
        { type: 'gap', stream: 'trade:IBM' },
        { type: 'gap', stream: 'trade:GE' },
        trade('IBM', 3),
      ]);
    },
  );

  it("ends only the stream that has onGap: 'error'", async () => {
    const { proxy, client, trades, filtered } = await setUp();
    const strict = watch(client.subscribe('trade', { symbols: 'IBM', onGap: 'error' }));
    const other = trades('GE');
    await filtered(['GE', 'IBM']);
    if ('request' in client) await firstValueFrom(client.request('quote'));
    proxy.cut();
    expect(await strict.ended).toMatchObject({ code: 'GAP' });
    await filtered(address === 'tcpUrl' ? ['GE'] : ['GE', 'IBM']);
    client.close();
    expect(await other.ended).toBeUndefined();
  });

  it('skips and names a row that does not fit the codec', async () => {
    const { simulator, client, filtered, notices } = await setUp();
    const sizes = watch(client.subscribe('trade', { codec: row({ size: 'short' }) }));
    await filtered();
    simulator.publish('trade', [trade('A', 1), trade('A', 70_000), trade('A', 3)]);
    expect((await sizes.count(2)).map(({ size }) => size)).toEqual([1, 3]);
    expect(notices.values).toMatchObject([{ type: 'bad-frame', stream: 'trade', field: 'size' }]);
  });

  it('sends any symbol as data, and hangs up after the last subscriber', async () => {
    const { simulator, proxy, trades, filtered } = await setUp({ lingerMs: 0 });
    const symbols = ['"];echo[1];"', 'BRK.B', '`a`b', 'é'].sort();
    const stream = trades(symbols);
    await filtered(symbols);
    const all = symbols.map((sym) => trade(sym));
    simulator.publish('trade', all);
    expect(await stream.count(4)).toEqual(all);
    stream.subscription.unsubscribe();
    await eventually(proxy.openLinks).toBe(0);
  });

  it('refuses a filter that would match everything or nothing by accident', async () => {
    const { client } = await setUp();
    for (const symbols of [[], '', ['IBM', undefined]] as any[]) {
      expect(() => client.subscribe('trade', { symbols })).toThrow(/symbols is empty/);
    }
    expect(() => client.subscribe('trade', ['IBM'] as any)).toThrow(/Options must be like/);
    expect(() => client.subscribe(undefined as any)).toThrow(/table/);
  });
});

describe('a tickerplant', () => {
  it('refuses an unknown table by name, and serves the others', async () => {
    const { simulator } = await simulate();
    const client = owned(createKdb({ url: simulator.tcpUrl }));
    const trades = watch(client.subscribe('trade'));
    const error = await watch(client.subscribe('trades')).ended;
    expect(error).toMatchObject({ code: 'SERVER_ERROR', serverMessage: 'trades' });
    simulator.publish('trade', [trade('IBM')]);
    expect(await trades.count(1)).toEqual([trade('IBM')]);
  });

  it("does not let other subscribers' rows satisfy an idle limit", async () => {
    const { simulator } = await simulate();
    const client = owned(createKdb({ url: simulator.tcpUrl, retry }));
    const notices = watch(client.notices$);
    const busy = watch(
      client.subscribe('trade').pipe(tap(() => simulator.publish('trade', [trade('A')]))),
    );
    await eventually(() => simulator.filters('trade')).toEqual([undefined]);
    simulator.publish('trade', [trade('A')]);
    watch(client.subscribe('trade', { symbols: 'IBM', idleTimeoutMs: 100 }));
    await notices.until((all) => all.some(({ type }) => type === 'gap'));
    busy.subscription.unsubscribe();
    expect(new Set(notices.values.map(({ stream }) => stream))).toEqual(new Set(['trade:IBM']));
  });

  it('ends the day after its last row, with or without a row subscriber', async () => {
    const { simulator } = await simulate();
    const client = owned(createKdb({ url: simulator.tcpUrl }));
    const days = watch(client.endOfDay('trade'));
    await eventually(() => simulator.filters('trade')).toEqual([[]]);
    simulator.endOfDay('2024-10-30');
    await days.count(1);
    const events = watch(merge(client.subscribe('trade'), client.endOfDay('trade')));
    await eventually(() => simulator.filters('trade')).toEqual([undefined]);
    simulator.publish('trade', [trade('A')]);
    simulator.endOfDay('2024-10-31');
    simulator.publish('trade', [trade('B')]);
    expect(await events.count(3)).toEqual([trade('A'), '2024-10-31', trade('B')]);
    expect(days.values).toEqual(['2024-10-30', '2024-10-31']);
  });

  it('may push between a query and its answer, and may push nonsense', async () => {
    const { url, message } = await scriptIpc();
    const client = owned(createKdb({ url }));
    const notices = watch(client.notices$);
    const trades = watch(client.subscribe('trade'));
    const { socket } = await message(1);
    const answer = firstValueFrom(client.request('x'));
    await message(2);
    const upd = (data: unknown) => serialize([q.symbol('upd'), q.symbol('trade'), data]);
    const unknownType = Buffer.from('01000000090000004d', 'hex');
    const one = upd(q.table({ n: [1] }));
    const two = upd(q.table({ n: [2] }));
    const bad = [unknownType, serialize('hello'), upd([1, 2])];
    socket.write(Buffer.concat([response(null), one, ...bad, two, response(42)]));
    expect(await answer).toBe(42);
    expect(trades.values).toEqual([{ n: 1 }, { n: 2 }]);
    expect(notices.values.map(({ type, message }) => `${type} ${message}`)).toEqual([
      expect.stringMatching(/^bad-frame .*type 77 is unknown/),
      expect.stringMatching(/^bad-frame .*a call of upd/),
      expect.stringMatching(/^bad-frame .*expected a table/),
    ]);
  });
});

it('never narrows the JSON feed, where a returning subscriber could not see the hole', async () => {
  const server = owned(await startServer());
  const client = owned(createKdbJsonFeed({ url: server.url }));
  watch(client.subscribe('trade', { symbols: 'IBM' }));
  const leaver = watch(client.subscribe('trade', { symbols: 'GE' }));
  const frames = watch((await firstValueFrom(server.peers$)).text$);
  await frames.count(2);
  leaver.subscription.unsubscribe();
  watch(client.subscribe('trade', { symbols: 'KO' }));
  expect(JSON.parse((await frames.count(3))[2]!).syms).toEqual(['IBM', 'GE', 'KO']);
});

it("speaks ws.q's frames to the letter", async () => {
  const server = owned(await startServer());
  const client = owned(createKdbJsonFeed({ url: server.url }));
  const notices = watch(client.notices$);
  const columns = { time: 'timespan', price: 'float', cond: 'char' } as const;
  const trades = watch(client.subscribe('trade', { symbols: 'IBM', codec: row(columns) }));
  watch(client.subscribe('quote'));
  const peer = await firstValueFrom(server.peers$);
  expect(await watch(peer.text$).count(2)).toEqual([
    '{"type":"sub","tables":["trade"],"syms":["IBM"]}',
    '{"type":"sub","tables":["quote"]}',
  ]);
  const cells = '"time":"0D22:03:21.093413000","price":inf,"cond":" "';
  peer.send('{"not":"an update"}');
  peer.send(`["trade",[{"sym":"GE",${cells}},\n {"sym":"IBM",${cells}}]]`);
  expect(await trades.count(1)).toEqual([
    { sym: 'IBM', time: 79_401_093_413_000n, price: Infinity, cond: ' ' },
  ]);
  expect(notices.values).toMatchObject([{ type: 'bad-frame' }]);
});
