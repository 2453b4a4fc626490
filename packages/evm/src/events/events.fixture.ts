import { type Anvil, deployFactory, FACTORY_ABI, PAIR_ABI, startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { parseAbi, parseEventLogs } from 'viem';
import { expect } from 'vitest';
import { RpcFailure, scriptedNode } from '../evm.fixture.js';
import { isRollback } from '../index.js';

export const heightOf = async ({ rpc }: Anvil) => Number(await rpc('eth_blockNumber'));

/** Makes the blocks so far history, which comes without the wait for an audit. Gives the last. */
export async function bury(anvil: Anvil) {
  const height = await heightOf(anvil);
  await anvil.rpc('anvil_mine', 140);
  return height;
}

/** Mines the calls in one block. */
export async function mineTogether({ rpc }: Anvil, calls: object[]) {
  await rpc('evm_setAutomine', false);
  for (const call of calls) await rpc('eth_sendTransaction', call);
  await rpc('evm_mine');
  await rpc('evm_setAutomine', true);
}

/** Replaces the newest blocks by as many, each with its list of calls. */
export const reorg = ({ rpc }: Anvil, blocks: object[][]) =>
  rpc(
    'anvil_reorg',
    blocks.length,
    blocks.flatMap((calls, at) => calls.map((call) => [call, at])),
  );

const summary = ({ blockNumber, blockHash, logIndex, eventName }: any) =>
  `${Number(blockNumber)} ${blockHash.slice(0, 10)} ${Number(logIndex)} ${eventName}`;

/** What a consumer holds after the changes. Each revert must undo its newest event. */
export function held(changes: any[]) {
  let events: any[] = [];
  for (const change of changes) {
    if (isRollback(change)) events = events.filter(({ blockNumber }) => blockNumber < change.from);
    else if (change.reverted) expect(summary(change)).toBe(summary(events.pop()));
    else events.push(change);
  }
  return events.map(summary);
}

/** anvil with our factory in block 1, and in block 2 a rival, whose pairs emit the same events. */
export async function chainWithFactories(...flags: string[]) {
  const anvil = owned(await startAnvil('--order', 'fifo', ...flags));
  const factory = await deployFactory(anvil);
  const rival = await deployFactory(anvil);
  const createdBy = { createdBy: 'Factory', eventName: 'PairCreated', arg: 'pair' } as const;
  const contracts = {
    Factory: { abi: FACTORY_ABI, address: factory.address },
    Pair: { abi: PAIR_ABI, address: createdBy },
  };

  /** The events of the factory and its pairs, by the node's logs and viem's decoding. */
  async function truth(from = 0) {
    const logs = await anvil.rpc<any[]>('eth_getLogs', { fromBlock: '0x0' });
    const all = parseEventLogs({ abi: parseAbi([...FACTORY_ABI, ...PAIR_ABI]), logs });
    const ours = new Set([factory.address]);
    for (const { address, args } of all as any[]) {
      if (address === factory.address) ours.add(args.pair.toLowerCase());
    }
    return all
      .filter(({ address, blockNumber }) => ours.has(address) && Number(blockNumber) >= from)
      .map(summary);
  }

  /** Waits until the watched stream, after the earlier changes, holds just what the node does. */
  async function expectTruth(watched: any, { from = 0, earlier = [] as any[] } = {}) {
    const expected = await truth(from);
    await watched.until(
      (values: any[]) => held([...earlier, ...values]).at(-1) === expected.at(-1),
    );
    expect(held([...earlier, ...watched.values])).toEqual(expected);
  }

  return { anvil, factory, rival, createdBy, contracts, truth, expectTruth };
}

/** anvil behind a node that lists its calls, and lets a test act before each. It has to be polled. */
export const spiedNode = ({ rpc }: Anvil, before?: (method: string, params: any[]) => unknown) =>
  scriptedNode(async (method, params) => {
    if (method === 'eth_subscribe') throw new RpcFailure({ code: -32601, message: 'not found' });
    await before?.(method, params);
    return rpc(method, ...params).catch((error: unknown) => {
      throw new RpcFailure({ code: -32000, message: (error as Error).message });
    });
  });
