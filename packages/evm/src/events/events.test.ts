import { deployToken, PAIR_ABI, TRANSFER_TOPIC, watch } from '@millrace/support';
import { BehaviorSubject, lastValueFrom, type Observable, toArray } from 'rxjs';
import { erc20Abi, erc721Abi, pad } from 'viem';
import { describe, expect, test } from 'vitest';
import { chainWithToken, client, logId, standing } from '../../fixtures/evm.js';
import { checkpointOf } from '../index.js';
import { receiptProof } from '../proof/index.js';
import { chainWithFactories, mineIntoHistory, spiedNode } from '../../fixtures/events.js';
import { events } from './index.js';

const all = <T>(stream$: Observable<T>) => lastValueFrom(stream$.pipe(toArray()));
const transfers = { abi: erc20Abi, eventName: 'Transfer' } as const;

/** A token's transfers in blocks 1, 2 and 4, and in block 3 the Transfer of an NFT, number 7. */
async function chainWithNft() {
  const chain = await chainWithToken();
  await chain.mine(1);
  // This constructor runs LOG4 with the topics Transfer, 0, its caller and 7, and no data.
  const data = `0x6007336000${TRANSFER_TOPIC.replace('0x', '7f')}60006000a4`;
  await chain.anvil.rpc('eth_sendTransactionSync', { from: chain.token.accounts[0], data });
  await chain.mine(1);
  await mineIntoHistory(chain.anvil);
  return { ...chain, ...client({ url: chain.anvil.url }) };
}

test('an event is its log, with its name, its arguments and the time of its block', async () => {
  const chain = await chainWithToken();
  const { anvil, token } = chain;
  await chain.mine(1);
  await mineIntoHistory(anvil);
  const { eth } = client({ url: anvil.url });
  const range = { address: token.address, from: 2, to: 2 };
  const [log] = await all(eth.logs(range));
  const { timestamp } = await anvil.rpc<any>('eth_getBlockByNumber', '0x2', false);
  const [from, to] = token.accounts;

  const expected = {
    ...log,
    contract: undefined,
    eventName: 'Transfer',
    args: { from, to, value: 2n ** 64n + 1n },
    blockTimestamp: Number(timestamp),
  };
  expect(await all(events(eth, { abi: erc20Abi, ...range }))).toEqual([expected]);
  expect(await all(events(eth, { ...transfers, ...range, verify: receiptProof }))).toEqual([
    expected,
  ]);
});

test('live events are reverted in a reorg, decoded as they were', async () => {
  const chain = await chainWithToken();
  const { anvil } = chain;
  const { eth } = client({ url: anvil.url });
  const seen = watch(events(eth, { ...transfers, from: 1 }));
  await chain.mine(3);
  await seen.count(4);
  await chain.reorg(2);
  await seen.count(8);
  expect(standing(seen.values, logId)).toEqual(await chain.logIds());
  expect(seen.values[4]).toEqual({ ...seen.values[3], reverted: true });
});

test("a stream resumes from an event's checkpoint", async () => {
  const chain = await chainWithToken();
  const { anvil } = chain;
  await chain.mine(4);
  await mineIntoHistory(anvil);
  const { eth } = client({ url: anvil.url });
  const whole = await all(events(eth, { ...transfers, from: 1, to: 5 }));
  const stored = JSON.stringify(checkpointOf(whole[1]!));
  const rest$ = events(eth, {
    ...transfers,
    from: () => Promise.resolve(JSON.parse(stored)),
    to: 5,
  });
  expect(await all(rest$)).toEqual(whole.slice(2));
});

test('several contracts come in chain order, each with only its own events', async () => {
  const { anvil, factory } = await chainWithFactories();
  const token = await deployToken(anvil);
  const otherToken = await deployToken(anvil);
  const pair = await factory.createPair();
  for (const amount of [1n, 2n]) {
    await factory.swap(pair, amount);
    await otherToken.transfer(pair, amount);
    await token.transfer(pair, amount);
  }

  const { eth } = client({ url: anvil.url });
  const contracts = {
    Token: { abi: erc20Abi, address: token.address },
    // The other token's transfers match one contract's address and the other's event.
    Pair: { abi: PAIR_ABI, address: [pair, otherToken.address], eventName: 'Swap' },
  } as const;
  const seen = await all(events(eth, { contracts, from: 5, to: await mineIntoHistory(anvil) }));
  const round = ['Pair Swap', 'Token Transfer'];
  expect(seen.map(({ contract, eventName }) => `${contract} ${eventName}`)).toEqual([
    ...round,
    ...round,
  ]);
});

test('filters on indexed arguments go to the node, and timestamps that it sends cost no call', async () => {
  const { anvil, token } = await chainWithToken();
  const [, a, b, c] = token.accounts as string[];
  for (const to of [a, b, c, a]) await token.transfer(to!, 1n);
  await mineIntoHistory(anvil);

  const node = await spiedNode(anvil);
  const { eth } = client({ url: node.url });
  const args = { to: [`0x${a!.slice(2).toUpperCase()}`, c!] };
  const seen = await all(events(eth, { ...transfers, args, from: 1, to: 20 }));
  expect(seen.map(({ args }) => args.to)).toEqual([a, c, a]);

  const queries = node.calls.filter(({ method }) => method === 'eth_getLogs');
  const { topics } = queries[0]!.params[0];
  expect(topics[0]).toEqual(TRANSFER_TOPIC);
  expect(topics[1]).toEqual(null);
  expect(topics[2].toSorted()).toEqual([a, c].map((to: any) => pad(to)).sort());
  const blocksAsked = node.calls.map(({ params }) => [params].flat()[0]);
  expect(blocksAsked).not.toContain('0x4');
  expect(blocksAsked).not.toContain(seen[1]!.blockHash);
});

describe('a log with the signature of an event but not its shape', () => {
  test('is left out with a notice that says where and why, and the stream goes on', async () => {
    const { eth, notices } = await chainWithNft();
    const seen = await all(events(eth, { ...transfers, from: 1, to: 4 }));
    expect(seen.map(({ blockNumber }) => blockNumber)).toEqual([1, 2, 4]);
    const message = expect.stringMatching(/block 3 .* Transfer: it has 3 indexed arguments, not 2/);
    expect(notices.values.filter(({ type }) => type === 'bad-frame')).toMatchObject([{ message }]);
  });

  test('is passed by a checkpoint, which counts only the events', async () => {
    const { eth } = await chainWithNft();
    const marks: number[][] = [];
    const onCheckpoint = ({ number }: any, emitted: number) => marks.push([number, emitted]);
    await all(events(eth, { ...transfers, from: 1, to: 3, onCheckpoint }));
    expect(marks.at(-1)).toEqual([3, 2]);
  });

  test('is decoded if the ABI has that shape too', async () => {
    const { eth } = await chainWithNft();
    const abi = [...erc20Abi, ...erc721Abi];
    const seen = await all(events(eth, { abi, eventName: 'Transfer', from: 2, to: 3 }));
    expect(seen).toMatchObject([{ args: { value: 2n ** 64n + 1n } }, { args: { tokenId: 7n } }]);
  });
});

test('`for await` reads events directly, and `paused$` holds them back', async () => {
  const chain = await chainWithToken();
  const { anvil } = chain;
  await chain.mine(2);
  await mineIntoHistory(anvil);
  const { eth } = client({ url: anvil.url });
  const options = { ...transfers, from: 1, to: 3 };
  const paused$ = new BehaviorSubject(true);
  const held = watch(events(eth, { ...options, paused$ }));

  const heights: number[] = [];
  for await (const { blockNumber } of events(eth, options)) heights.push(blockNumber);
  expect(heights).toEqual([1, 2, 3]);
  expect(held.values).toEqual([]);
  paused$.next(false);
  await held.count(3);
});

describe('a mistake in the options throws at once, and is named', () => {
  const address = `0x${'ab'.repeat(20)}`;
  const Factory = { abi: ['event Made(address child, uint256 count)'], address };
  const made = { createdBy: 'Factory', eventName: 'Made', arg: 'child' };
  const withChild = (changes: object) => ({
    contracts: { Factory, Child: { abi: erc20Abi, address: { ...made, ...changes } } },
  });
  const indexed = (type: string, value: unknown) => ({
    abi: [`event E(${type} indexed a)`],
    args: { a: value },
  });

  test.each<[string, unknown]>([
    ['must be an object', undefined],
    ['abi must be a list', { address }],
    ['has no events', { abi: ['function f()'] }],
    [
      'no event Transfers. Anonymous ones aside, it has Approval, Transfer',
      { abi: erc20Abi, eventName: 'Transfers' },
    ],
    ['eventName is empty', { abi: erc20Abi, eventName: [] }],
    ['address is empty', { ...transfers, address: [] }],
    ['address must be 0x', { ...transfers, address: '0x12' }],
    ['Transfer has no indexed argument value', { ...transfers, args: { value: 1n } }],
    ['Approval has no indexed argument to', { abi: erc20Abi, args: { to: address } }],
    ['args must be an object', { ...transfers, args: [address] }],
    ['args.a is empty', indexed('address', [])],
    ['args.a must be of type address', indexed('address', '0x12')],
    ['args.a must be of type uint8', indexed('uint8', 256)],
    ['args.a must be of type uint256', indexed('uint256', 2 ** 53)],
    ['args.a must be of type uint256', indexed('uint256', '1')],
    ['args.a must be of type bool', indexed('bool', 'false')],
    ['args.a must be of type bytes4', indexed('bytes4', '0x12')],
    ['Give the hash', indexed('uint8[]', [[1]])],
    [
      'fixed128x18, which cannot be decoded',
      { abi: [{ type: 'event', name: 'E', inputs: [{ type: 'fixed128x18' }] }] },
    ],
    ['Use `address`, not addresses', { ...transfers, addresses: [address] }],
    ['Use `eventName`, not event', { abi: erc20Abi, event: 'Transfer' }],
    ['Use `eventName`, not eventNames', { abi: erc20Abi, eventNames: ['Transfer'] }],
    ['Use `args`, not topics', { ...transfers, topics: [] }],
    ['Use `from`, not fromBlock', { ...transfers, fromBlock: 1 }],
    ['confirmations must be', { ...transfers, confirmations: -1 }],
    ['onCheckpoint must be', { ...withChild({}), onCheckpoint: 1 }],
    ['contracts must be an object', { contracts: [Factory] }],
    ['address belongs to each of its entries', { contracts: { Factory }, address }],
    ['contracts.Factory has no option from', { contracts: { Factory: { ...Factory, from: 1 } } }],
    ['belongs in contracts', { ...transfers, address: made }],
    ['createdBy is Facory, which is not in contracts', withChild({ createdBy: 'Facory' })],
    ['Child would have to create itself', withChild({ createdBy: 'Child' })],
    ['no event Create', withChild({ eventName: 'Create' })],
    ['needs one eventName', withChild({ eventName: undefined })],
    ['Made has no argument count that gives an address', withChild({ arg: 'count' })],
    ['since must be a height', withChild({ since: '1' })],
    ['contracts.Child.address has no option parameter', withChild({ parameter: 'child' })],
  ])('%s', (words, options) => {
    const { eth } = client({ url: 'ws://127.0.0.1:1' });
    const refusal = { code: 'INVALID_ARGUMENT', message: expect.stringContaining(words) };
    expect(() => events(eth, options as any)).toThrow(expect.objectContaining(refusal));
  });
});
