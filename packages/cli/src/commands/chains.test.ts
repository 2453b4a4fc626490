import { deployToken, startAnvil, TRANSFER_TOPIC } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startBlockdaemonSimulator, startFaultProxy } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { millrace, start } from '../../fixtures/cli.js';

describe('evm, on anvil', () => {
  it('catches up with progress, fills a cut, and reverts after a reorg', async () => {
    const anvil = owned(await startAnvil());
    const proxy = owned(await startFaultProxy({ target: anvil.url }));
    await anvil.rpc('anvil_mine', 60);
    const { out, done } = start(['evm', 'blocks', '--from', '1', '-n64', '--url', proxy.url]);
    await out.count(60);
    proxy.cut();
    await anvil.rpc('anvil_mine', 2);
    await out.count(62);
    const [from] = await anvil.rpc<string[]>('eth_accounts');
    await anvil.rpc('anvil_reorg', 1, [[{ from, to: `0x${'1'.repeat(40)}` }, 0]]);
    const { code, records, stderr } = await done;
    expect(code).toBe(0);
    // A revert shows as a negative height.
    expect(records.map(({ number, reverted }) => (reverted ? -number : number))).toEqual([
      ...Array.from({ length: 62 }, (_, index) => index + 1),
      -62,
      62,
    ]);
    expect(stderr).toMatch(/catching up: blocks: 60 of 60 \(100%\)[^]*retry 1[^]*reorg: blocks/);
  });

  it('filters logs, streams transactions and makes calls, at ETH_RPC_URL', async () => {
    const anvil = owned(await startAnvil());
    const { address, accounts, transfer } = await deployToken(anvil);
    for (const to of accounts.slice(1, 3)) await transfer(to, 1n);
    const evm = (line: string) =>
      start(['evm', ...line.split(' ')], { ETH_RPC_URL: `${anvil.httpUrl}\n` }).done;
    const filter = `--address ${address} --topic ${TRANSFER_TOPIC} --topic any --topic ${accounts[2]}`;

    expect((await evm(`logs --from 0 -n1 ${filter}`)).records).toMatchObject([{ blockNumber: 3 }]);
    expect((await evm('txs --from 2 --confirmations 1 -n1')).records).toMatchObject([
      { blockNumber: 2, to: address },
    ]);
    expect((await evm(`request eth_getBalance ${accounts[5]} latest`)).lines).toEqual([
      String(10n ** 22n),
    ]);
    expect((await evm('request eth_getBlockByNumber ["0x2",false]')).records).toMatchObject([
      { number: 2 },
    ]);
    expect(await evm('request eth_nonsense')).toMatchObject({ code: 5, lines: [] });
  });

  it("streams the node's own pushes", async () => {
    const { url } = owned(await startAnvil('--block-time', '0.05'));
    const { records } = await millrace('evm', 'subscribe', 'newHeads', '-n2', '--url', url);
    expect(records[1].parentHash).toBe(records[0].hash);
  });
});

describe('blockdaemon', () => {
  it('streams blocks from a height, and the transactions of an address', async () => {
    const chain = owned(await startBlockdaemonSimulator({ maxRequestsPerSecond: 100 }));
    const blockdaemon = (line: string) =>
      start(
        ['blockdaemon', ...line.split(' '), '--protocol', 'ethereum', '--base-url', chain.baseUrl],
        { BLOCKDAEMON_API_KEY: chain.apiKey },
      ).done;
    const source = `0x${'1'.repeat(40)}`;
    const other = `0x${'2'.repeat(40)}`;
    const destination = `0x${'3'.repeat(40)}`;

    const txs = blockdaemon(`txs --address ${destination} --no-backfill -n1`);
    await chain.subscribed(2);
    chain.mine([
      { source, destination: other, amount: 1n },
      { source, destination, amount: 10n ** 24n + 1n },
    ]);
    expect(await txs).toMatchObject({
      code: 0,
      lines: [expect.stringContaining(`"amount":${10n ** 24n + 1n}`)],
    });
    expect((await blockdaemon('blocks --from 1000 -n2')).records).toMatchObject([
      { number: 1000 },
      { number: 1001 },
    ]);
    expect(await blockdaemon('request nonsense {}')).toMatchObject({ code: 5 });
  });
});
