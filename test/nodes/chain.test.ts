import { checkpointOf, createEvm, type EvmOptions } from '@millrace/evm';
import { receiptProof } from '@millrace/evm/proof';
import { type Anvil, deployToken, type Token, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy } from '@millrace/testing';
import { firstValueFrom, lastValueFrom, toArray } from 'rxjs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { lacksOtherNodes, NODES } from './fixtures/nodes.js';

const QUICK = {
  retry: { initialDelayMs: 10, maxDelayMs: 50 },
  heartbeat: { intervalMs: 500, timeoutMs: 1500 },
};

/** The block hashes of the records that stand, each revert having undone the newest. */
function standing(changes: any[]) {
  const hashes: string[] = [];
  for (const { reverted, blockHash, hash } of changes) {
    if (reverted) expect(hashes.pop()).toBe(blockHash ?? hash);
    else hashes.push(blockHash ?? hash);
  }
  return hashes;
}

for (const [name, start] of Object.entries(NODES)) {
  describe.skipIf(name !== 'anvil' && lacksOtherNodes())(name, () => {
    let node: Anvil;
    let token: Token;
    let amount = 2n ** 64n;
    beforeAll(async () => {
      node = await start();
      token = await deployToken(node);
    });
    afterAll(() => node.close());

    const nextHeight = async () => Number(await node.rpc('eth_blockNumber')) + 1;
    async function mine(count: number) {
      for (let mined = 0; mined < count; mined++) {
        amount++;
        await token.transfer(token.accounts[1]!, amount);
      }
    }
    async function hashesFrom(height: number) {
      const logs = await node.rpc<any[]>('eth_getLogs', { fromBlock: `0x${height.toString(16)}` });
      return logs.map(({ blockHash }) => blockHash);
    }

    describe.each(['socket', 'http'] as const)('over %s', (over) => {
      const client = (options: Partial<EvmOptions> = {}) =>
        owned(createEvm({ ...QUICK, url: node.httpUrl, over, ...options }));

      test.each([
        ['a cut', 'refuse', false],
        ['a silent link', 'silence', false],
        ['a reorg', undefined, true],
        ['a reorg during a cut', 'refuse', true],
      ] as const)('every stream is exactly the chain through %s', async (_, fault, hasReorg) => {
        const proxy = owned(await startFaultProxy({ target: node.httpUrl }));
        const eth = client({ url: proxy.url });
        const from = await nextHeight();
        const { address } = token;
        const streams = [
          eth.blocks({ from }),
          eth.txs({ from, receipts: true }),
          eth.logs({ address, from }),
          eth.logs({ address, from, verify: 'block' }),
          eth.logs({ address, from, verify: receiptProof }),
        ].map((stream$) => watch<any>(stream$));
        async function allHoldTheChain() {
          const hashes = await hashesFrom(from);
          await Promise.all(
            streams.map(({ until }) =>
              until((values) => standing(values).join() === hashes.join()),
            ),
          );
          return hashes;
        }

        await mine(1);
        const snapshot = await node.rpc('evm_snapshot');
        await mine(3);
        const before = await allHoldTheChain();
        if (fault) proxy[fault]();
        if (hasReorg) await node.rpc('evm_revert', snapshot);
        await mine(4);
        proxy.restore();
        const after = await allHoldTheChain();
        expect(before.filter((hash) => !after.includes(hash))).toHaveLength(hasReorg ? 3 : 0);
        for (const { values } of streams) expect(standing(values)).toEqual(after);
      });

      test('a checkpoint on an orphaned block says what to undo', async () => {
        const eth = client();
        const from = await nextHeight();
        await mine(1);
        const snapshot = await node.rpc('evm_snapshot');
        await mine(1);
        const [, last] = await watch(eth.logs({ from })).count(2);
        await node.rpc('evm_revert', snapshot);
        await mine(2);
        const rest = await watch(client().logs({ from: checkpointOf(last!) })).count(3);
        expect(rest[0]).toEqual({ rollback: true, from: from + 1, to: from + 1 });
        expect(standing(rest.slice(1))).toEqual(await hashesFrom(from + 1));
      });

      test('history comes in ranges, with timestamps, and completes at `to`', async () => {
        const to = (await nextHeight()) - 9;
        const logs$ = client().logs({
          address: token.address,
          from: 0,
          to,
          reorgWindow: 4,
          timestamps: true,
        });
        const logs = await lastValueFrom(logs$.pipe(toArray()));
        expect(standing(logs)).toEqual((await hashesFrom(0)).slice(0, to));
        const block = await node.rpc<any>('eth_getBlockByNumber', '0x1', false);
        expect(logs[0]!.blockTimestamp).toBe(Number(block.timestamp));
      });

      test('waitForReceipt waits for its confirmations', async () => {
        const blockNumber = await nextHeight();
        const hash = await node.rpc<string>(
          'eth_sendTransaction',
          token.transferCall(token.address, 1n),
        );
        const receipt = firstValueFrom(client().waitForReceipt(hash, { confirmations: 2 }));
        await expect.poll(nextHeight).toBe(blockNumber + 1);
        await mine(2);
        expect(await receipt).toMatchObject({ transactionHash: hash, blockNumber, status: 1 });
      });
    });
  });
}
