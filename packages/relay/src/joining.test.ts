import { createEvm } from '@millrace/evm';
import { startAnvil, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import fc from 'fast-check';
import { mergeMap, of, repeat, take } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { bareClient, range, setUp } from '../fixtures/relay.js';

const block = (hash: string) => ({ hash, reverted: false });
const revert = (hash: string) => ({ hash, reverted: true });

/** A relay whose stream has one subscriber already. */
async function running(...options: Parameters<typeof setUp>) {
  const rig = await setUp(...options);
  const { client, notices } = rig.connect();
  const first = watch(client.stream('ticks'));
  await rig.subscribed();
  /** Emits, and waits until the first subscriber has it all. */
  async function deliver(records: unknown[]) {
    const count = first.values.length + records.length;
    rig.emit(records);
    await first.count(count);
  }
  return { ...rig, client, notices, first, deliver };
}

describe('a second subscriber on one client', () => {
  it('starts with the initial records, on the same subscription', async () => {
    const { client, deliver, relay, first } = await running({}, { initialRecords: 2 });
    await deliver([1, 2, 3]);
    const second = watch(client.stream('ticks'));
    await deliver([4]);
    expect([first.values, second.values]).toEqual([range(1, 4), [2, 3, 4]]);
    expect(relay.stats().subscriptions).toBe(1);
  });

  it('starts with nothing if the stream has no initial records', async () => {
    const { client, deliver } = await running();
    await deliver([1]);
    const second = watch(client.stream('ticks'));
    await deliver([2]);
    expect(second.values).toEqual([2]);
  });

  it('starts with nothing from before a gap', async () => {
    const { client, deliver, upstream } = await running({}, { initialRecords: 5 });
    await deliver([1]);
    upstream.notices$.next({ type: 'gap', stream: 'feed', message: 'lost' });
    await deliver([3]);
    expect(watch(client.stream('ticks')).values).toEqual([3]);
  });

  it('gets each record once when it joins in the middle of a frame', async () => {
    const { client, deliver } = await running({}, { initialRecords: 1 });
    const ticks$ = client.stream('ticks');
    const second = watch(
      ticks$.pipe(
        take(1),
        mergeMap(() => ticks$),
      ),
    );
    await deliver([1, 2, 3]);
    expect(second.values).toEqual([1, 2, 3]);
  });

  it('is not given the records of a subscription that has ended', async () => {
    const { connect } = await setUp({}, { source: of(1, 2), initialRecords: 2 });
    const twice = watch(connect().client.stream('ticks').pipe(repeat(2)));
    await twice.ended;
    expect(twice.values).toEqual([1, 2, 1, 2]);
  });
});

describe('a revert', () => {
  const reorg = [block('b'), revert('b'), revert('a'), block('c')];
  const reorgWithoutA = [block('b'), revert('b'), block('c')];

  it.each(['another', 'the same'])(
    'skips a subscriber on %s client that joined after its record',
    async (which) => {
      const { client, connect, subscribed, deliver, first } = await running();
      await deliver([block('a')]);
      const lateClient = which === 'another' ? connect().client : client;
      const late = watch(lateClient.stream('ticks'));
      await subscribed(which === 'another' ? 2 : 1);
      await deliver(reorg);
      await late.until((all: any[]) => all.at(-1)?.hash === 'c');
      expect([first.values, late.values]).toEqual([[block('a'), ...reorg], reorgWithoutA]);
    },
  );

  it('skips a ws.q client that joined after its record', async () => {
    const { relay, deliver } = await running();
    async function join() {
      const dashboard = await bareClient(relay.url);
      dashboard.send({ type: 'sub' });
      await dashboard.sync();
      return async () => {
        await dashboard.sync();
        return dashboard.frames.values.flatMap((text) => JSON.parse(text)[1]);
      };
    }
    const early = await join();
    await deliver([block('a')]);
    const late = await join();
    await deliver(reorg);
    expect([await early(), await late()]).toEqual([[block('a'), ...reorg], reorgWithoutA]);
  });

  it('skips a client that lost its record in a gap, but not one from before the gap', async () => {
    const { proxy, subscribed, deliver, emit, first } = await running({ maxReplayRecords: 1 });
    await deliver([block('a')]);
    proxy.refuse();
    await subscribed(0);
    emit([block('lost'), block('b')]);
    proxy.restore();
    await first.count(2);
    emit([revert('b'), revert('lost'), revert('a')]);
    expect(await first.count(4)).toEqual([block('a'), block('b'), revert('b'), revert('a')]);
  });

  it('reaches a client that had its record from another relay', async () => {
    const { relay, proxy, deliver, first } = await running();
    await deliver([block('a')]);
    proxy.refuse();
    await relay.close();
    const next = await running({ port: relay.port });
    await next.deliver([block('a')]);
    proxy.restore();
    await next.subscribed(2);
    next.emit([revert('a')]);
    expect(await first.count(2)).toEqual([block('a'), revert('a')]);
  });

  it('reaches a client that asks for reverts alone', async () => {
    const { connect, subscribed, deliver } = await running();
    await deliver([block('a')]);
    const reverts = watch(connect().client.stream('ticks', { where: { reverted: true } }));
    await subscribed(2);
    await deliver(reorg);
    expect(await reverts.count(2)).toEqual([revert('b'), revert('a')]);
  });

  it('is passed on if it undoes no record of the stream, as the flag may mean a failed call', async () => {
    const { connect, subscribed, deliver } = await running();
    await deliver([block('a')]);
    const late = watch(connect().client.stream('ticks'));
    await subscribed(2);
    await deliver([revert('other')]);
    expect(await late.count(1)).toEqual([revert('other')]);
  });

  it('undoes the newest standing record of every subscriber, whenever each joined', async () => {
    const { client, connect, subscribed, deliver } = await running({}, { initialRecords: 3 });
    const chain: string[] = [];
    const subscribers = [];
    let clients = 1;
    const step = fc.record({ undo: fc.nat(4), add: fc.nat(4), isNewClient: fc.boolean() });
    for (const { undo, add, isNewClient } of fc.sample(step, { numRuns: 40, seed: 7 })) {
      const undone = chain.splice(Math.max(0, chain.length - undo)).reverse();
      // With only three names there are equal records, of which a revert must undo the newest.
      const added = range(1, add).map((offset) => String((chain.length + offset) % 3));
      chain.push(...added);
      await deliver([...undone.map(revert), ...added.map(block)]);
      const joiner = isNewClient ? connect().client : client;
      subscribers.push(watch<any>(joiner.stream('ticks')));
      if (isNewClient) clients++;
      await subscribed(clients);
    }
    await deliver([block('end')]);
    for (const subscriber of subscribers) {
      const standing: string[] = [];
      const records = await subscriber.until((all) => all.at(-1)?.hash === 'end');
      for (const { hash, reverted } of records) {
        if (reverted) expect(standing.pop()).toBe(hash);
        else standing.push(hash);
      }
      expect(standing).toEqual([...chain, 'end'].slice(-standing.length));
    }
  });

  it("of a real node's block reaches only the client that had the block", async () => {
    const anvil = owned(await startAnvil());
    const eth = owned(createEvm({ url: anvil.url }));
    const { connect, subscribed } = await setUp({}, { source: eth.blocks({ from: 1 }) });
    const early = watch<any>(connect().client.stream('ticks'));
    await anvil.rpc('anvil_mine', 3);
    await early.count(3);
    const late = watch<any>(connect().client.stream('ticks'));
    await subscribed(2);
    await anvil.rpc('anvil_mine', 1);
    await late.count(1);
    const [from] = await anvil.rpc<string[]>('eth_accounts');
    await anvil.rpc('anvil_reorg', 2, [[{ from, to: from, value: '0x1' }, 0]]);
    await anvil.rpc('anvil_mine', 1);
    /** The heights that a client saw, with a minus sign for each revert. */
    async function heights(seen: typeof late) {
      const blocks = await seen.until((all) => all.at(-1).number === 5);
      return blocks.map(({ number, reverted }) => (reverted ? -number : number));
    }
    expect(await heights(early)).toEqual([1, 2, 3, 4, -4, -3, 3, 4, 5]);
    expect(await heights(late)).toEqual([4, -4, 3, 4, 5]);
  });
});
