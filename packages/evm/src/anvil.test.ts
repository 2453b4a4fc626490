import { iterate } from '@millrace/core';
import { startAnvil, TRANSFER_TOPIC, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { firstValueFrom } from 'rxjs';
import { decodeEventLog, erc20Abi } from 'viem';
import { describe, expect, test } from 'vitest';
import { chainWithToken, client, logId, proxiedClient, reach, standing } from '../fixtures/evm.js';
import { checkpointOf, isRollback } from './index.js';

describe.each([
  ['a cut', 'refuse', false],
  ['a silent link', 'silence', false],
  ['a reorg', undefined, true],
  ['a reorg during a cut', 'refuse', true],
] as const)('through %s', (_, fault, hasReorg) => {
  test('blocks, transactions and logs are exactly the canonical ones', async () => {
    const chain = await chainWithToken();
    const heartbeat = { intervalMs: 500, timeoutMs: 1000 };
    const { eth, proxy, notices } = await proxiedClient(chain.anvil.url, { heartbeat });
    const blocks = watch(eth.blocks({ from: 1 }));
    const txs = watch(eth.txs({ from: 1 }));
    const logs = watch(eth.logs({ address: chain.token.address, from: 1 }));
    await chain.mine(5);
    await Promise.all([blocks, txs, logs].map(({ count }) => count(6)));

    if (fault) proxy[fault]();
    if (hasReorg) await chain.reorg(3);
    await chain.mine(4);
    proxy.restore();
    const total = hasReorg ? 16 : 10;
    await Promise.all([blocks, txs, logs].map(({ count }) => count(total)));

    const canonical = await chain.anvil.rpc<any[]>('eth_getLogs', { fromBlock: '0x0' });
    expect(standing(blocks.values, (block) => block.hash)).toEqual(
      canonical.map((log) => log.blockHash),
    );
    expect(standing(txs.values, (tx) => tx.hash)).toEqual(
      canonical.map((log) => log.transactionHash),
    );
    expect(standing(logs.values, logId)).toEqual(canonical.map(logId));
    expect(notices.values.filter(({ type }) => type === 'gap')).toEqual([]);
  });
});

test('blocks$ starts with the next block, and a live block equals a fetched one', async () => {
  const chain = await chainWithToken();
  const { eth } = client({ url: chain.anvil.httpUrl });
  const live = watch(eth.blocks$);
  await firstValueFrom(eth.request('eth_getBlockByNumber', ['latest']));
  await firstValueFrom(eth.request('eth_chainId'));
  await chain.mine(1);
  const [block] = await live.count(1);
  expect(block).toMatchObject({ number: 2, reverted: false, transactions: [expect.any(String)] });
  expect(await firstValueFrom(eth.blocks({ from: 2 }))).toEqual(block);
});

test('follows a reorg to a lower height', async () => {
  const chain = await chainWithToken();
  const { eth } = client({ url: chain.anvil.url });
  const logs = watch(eth.logs({ from: 0 }));
  await chain.mine(6);
  await logs.count(7);
  await chain.anvil.rpc('anvil_rollback', 4);
  await chain.mine(1);
  await logs.count(12);
  expect(standing(logs.values, logId)).toEqual(await chain.logIds());
});

test('a checkpoint on an orphaned block says what to undo', async () => {
  const chain = await chainWithToken();
  const { eth } = client({ url: chain.anvil.url });
  await chain.mine(4);
  const before = await watch(eth.logs({ from: 0 })).count(5);
  const from = checkpointOf(before[4]!);
  await chain.reorg(1);
  const [rollback, log] = await watch(eth.logs({ from })).count(2);
  expect(isRollback(rollback!)).toBe(true);
  expect(rollback).toEqual({ rollback: true, from: 5, to: 5 });
  expect(logId(log)).toBe((await chain.logIds())[4]);
});

test('history joins live data, under a for await loop, and passes into viem as it is', async () => {
  const chain = await chainWithToken();
  const { eth } = client({ url: chain.anvil.url });
  for (let round = 0; round < 3; round++) {
    await chain.mine(3);
    await chain.anvil.rpc('anvil_mine', 70);
  }
  const recipient = chain.token.accounts[1]!;
  const topics = [TRANSFER_TOPIC, null, recipient.toUpperCase()];
  const amounts: bigint[] = [];
  for await (const log of iterate(eth.logs({ topics, from: 0 }), { maxBuffered: 2 })) {
    amounts.push(decodeEventLog({ abi: erc20Abi, eventName: 'Transfer', ...log }).args.value);
    if (amounts.length === 9) await chain.mine(1);
    if (amounts.length === 10) break;
  }
  expect(amounts).toEqual(amounts.map((_, index) => 2n ** 64n + BigInt(index + 1)));
});

test('subscribe gives the pushes of the node, and reports a reconnect as a gap', async () => {
  const chain = await chainWithToken();
  const { eth, proxy, notices } = await proxiedClient(chain.anvil.url);
  const heads = watch(eth.subscribe('newHeads'));
  const logs = watch(eth.subscribe('logs', { address: chain.token.address }));
  const pending = watch(eth.subscribe('newPendingTransactions'));
  await reach(eth, 'open');
  await firstValueFrom(eth.request('eth_chainId'));
  await chain.mine(1);
  expect(await heads.count(1)).toMatchObject([{ number: 2, gasUsed: expect.any(BigInt) }]);
  expect(await logs.count(1)).toMatchObject([{ blockNumber: 2, logIndex: 0, removed: false }]);
  expect(await pending.count(1)).toEqual([logs.values[0]!.transactionHash]);
  proxy.cut();
  expect((await notices.count(3)).map(({ type }) => type)).toEqual(['gap', 'gap', 'gap']);
});

test('requests are typed, take heights and amounts as they are, and carry the error', async () => {
  const { anvil, token } = await chainWithToken();
  const { eth } = client({ url: anvil.url });
  const account = token.accounts[5]!;
  await firstValueFrom(eth.request('anvil_setBalance', [account, 10n ** 43n + 1n]));
  const balance: bigint = await firstValueFrom(eth.request('eth_getBalance', [account]));
  expect(balance).toBe(10n ** 43n + 1n);
  const block = await firstValueFrom(eth.request('eth_getBlockByNumber', [1, true]));
  expect(block?.transactions[0]?.value).toBe(0n);
  const hash = block!.transactions[0]!.hash;
  const receipt = await firstValueFrom(eth.request('eth_getTransactionReceipt', [hash]));
  expect(receipt).toMatchObject({ status: 1, to: null, contractAddress: token.address });
  expect(await firstValueFrom(eth.request('eth_getBlockReceipts', [1n]))).toEqual([receipt]);
  expect(await firstValueFrom(eth.request('eth_getBlockByNumber', [99]))).toBeNull();
  expect(await firstValueFrom(eth.request('eth_getBlockByNumber', ['pending']))).toBeTruthy();
  const call = { ...token.transferCall(account, 1n), from: account };
  await expect(firstValueFrom(eth.request('eth_call', [call]))).rejects.toMatchObject({
    code: 'SERVER_ERROR',
    serverCode: 3,
    retryable: false,
  });
});

test('fails over to a node of the same chain, but not to another', async () => {
  const chain = await chainWithToken();
  const other = owned(await startAnvil('--chain-id', '5'));
  const { proxy } = await proxiedClient(chain.anvil.url);
  const { eth } = client({ url: [proxy.url, other.url, chain.anvil.url] });
  const statuses = watch(eth.status$);
  const logs = watch(eth.logs({ from: 0 }));
  await logs.count(1);
  await other.rpc('anvil_mine', 10);
  proxy.refuse();
  await chain.mine(2);
  await logs.count(3);
  expect(logs.values.map(logId)).toEqual(await chain.logIds());
  expect(JSON.stringify(statuses.values.map((status: any) => status.error?.message))).toMatch(
    /chain 5/,
  );
});

test('close() completes a stream in the middle of a catch-up', async () => {
  const anvil = owned(await startAnvil());
  await anvil.rpc('anvil_mine', 100);
  const { eth } = client({ url: anvil.url });
  const blocks = watch(eth.blocks({ from: 0 }));
  await blocks.count(5);
  eth.close();
  expect(await blocks.ended).toBeUndefined();
  expect(await watch(eth.blocks$).ended).toBeUndefined();
});
