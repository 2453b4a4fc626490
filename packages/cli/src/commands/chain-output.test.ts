import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, lstatSync, openSync, readFileSync, symlinkSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { createEvm } from '@millrace/evm';
import { deployToken, findProgram, lacks, startAnvil, TRANSFER_TOPIC } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startBlockdaemonSimulator, startFaultProxy } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { fileWith, freshPath, mainPath, start } from '../../fixtures/cli.js';

/** anvil, with a token that is minted in block 1 and has one transfer in each of blocks 2 and 3. */
async function chain(...flags: string[]) {
  const anvil = owned(await startAnvil(...flags));
  const token = await deployToken(anvil);
  for (const to of token.accounts.slice(1, 3)) await token.transfer(to, 2n ** 70n);
  const evm = (line: string, ...more: string[]) =>
    start(['evm', ...line.split(' '), ...more, '--url', anvil.url]);
  return { anvil, token, evm };
}

const heightsOf = ({ records }: { records: any[] }) =>
  records.map((record) => record.number ?? record.blockNumber);
const saved = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

describe('a range', () => {
  it('ends at --to, also where nothing matches, over a socket and over HTTP', async () => {
    const { anvil, evm } = await chain();
    await anvil.rpc('anvil_mine', 5);
    const logs = await evm('logs --from 2 --to 7').done;
    expect(logs.code).toEqual(0);
    expect(heightsOf(logs)).toEqual([2, 3]);
    const txs = await start(['evm', 'txs', '--from', '0', '--to', '2', '--url', anvil.httpUrl])
      .done;
    expect(txs.code).toEqual(0);
    expect(heightsOf(txs)).toEqual([1, 2]);
    expect(await evm('blocks --from 5 --to 4').done).toMatchObject({ code: 2, lines: [] });
  });

  it('reports no height below 0 when it starts there', async () => {
    const { anvil, evm } = await chain();
    await anvil.rpc('anvil_mine', 20);
    const { stderr, lines } = await evm('blocks --from 0 --to 23').done;
    expect(lines).toHaveLength(24);
    expect(stderr).toContain('catching up: blocks: 23 of 23 (100%)');
    expect(stderr).not.toContain('-1');
  });

  it("waits for the node's own finality", async () => {
    const { anvil, evm } = await chain('--slots-in-an-epoch', '2');
    await anvil.rpc('anvil_mine', 3);
    const { out, done } = evm('blocks --from 1 --to 3 --confirmations finalized');
    await out.count(2);
    expect(out.values).toHaveLength(2);
    await anvil.rpc('anvil_mine', 1);
    expect(heightsOf(await done)).toEqual([1, 2, 3]);
  });
});

describe('--topic', () => {
  it('takes signatures, with or without names, beside hashes', async () => {
    const { anvil, token, evm } = await chain();
    // A range that lies this deep ends at once, with no wait for the node to settle.
    await anvil.rpc('anvil_mine', 150);
    async function logsOf(...topics: string[]) {
      const flags = topics.map((topic) => `--topic=${topic}`);
      return heightsOf(await evm('logs --from 0 --to 3', ...flags).done);
    }
    expect(await logsOf('Transfer(address,address,uint256)')).toEqual([1, 2, 3]);
    expect(await logsOf('Approval(address,address,uint256)')).toEqual([]);
    const several = `0x${'1'.repeat(64)}, Swap((uint,bool)[],bytes),event Transfer(address indexed a, address indexed b, uint c)`;
    expect(await logsOf(several, 'any', token.accounts[2]!)).toEqual([3]);
  });

  it.each([
    ['Transfer', "needs all of Transfer's signature"],
    ['Transfer(adress,address,uint256)', 'adress'],
    ['function transfer(address,uint256)', "takes an event's signature"],
  ])('refuses %s', async (topic, cause) => {
    const { done } = start(['evm', 'logs', '--topic', topic, '--url', 'ws://127.0.0.1:1']);
    expect(await done).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  });
});

describe('--checkpoint', () => {
  it('goes on after Ctrl-C with no line lost or repeated, even inside a block', async () => {
    const { anvil, token, evm } = await chain();
    const command = `logs --from 0 --checkpoint ${freshPath()}`;
    const first = evm(command);
    await first.out.count(3);
    first.child.kill('SIGINT');
    expect((await first.done).code).toBe(130);

    await anvil.rpc('evm_setAutomine', false);
    for (const amount of [1n, 2n, 3n]) {
      await anvil.rpc('eth_sendTransaction', token.transferCall(token.accounts[1]!, amount));
    }
    await anvil.rpc('evm_mine');
    const amountsOf = ({ records }: any) => records.map(({ data }: any) => Number(data));
    const second = await evm(`${command} -n2`).done;
    expect(amountsOf(second)).toEqual([1, 2]);
    expect(second.stderr).toContain('resuming at block 3');
    expect(amountsOf(await evm(`${command} --to 4`).done)).toEqual([3]);
    expect(await evm(`${command} --to 4`).done).toMatchObject({ code: 0, lines: [] });
  });

  it('moves on through blocks without a match, and suits the library', async () => {
    const { anvil, token, evm } = await chain();
    await anvil.rpc('anvil_mine', 200);
    const path = fileWith('');
    const { child, done } = evm(`logs --from 0 --address ${token.address} --checkpoint ${path}`);
    await vi.waitFor(() => expect(saved(path).number).toBe(203), { timeout: 30_000 });
    child.kill('SIGKILL');
    await done;
    await token.transfer(token.accounts[1]!, 1n);
    const logs$ = owned(createEvm(anvil)).logs({ address: token.address, from: saved(path) });
    expect(await firstValueFrom(logs$)).toMatchObject({ blockNumber: 204 });
  });

  it('prints a rollback for what a reorg undid while it was stopped', async () => {
    const { anvil, token, evm } = await chain();
    const command = `blocks --from 1 --to 3 --checkpoint ${freshPath()}`;
    await evm(command).done;
    await anvil.rpc('anvil_reorg', 1, [[token.transferCall(token.accounts[4]!, 1n), 0]]);
    expect((await evm(command).done).records).toMatchObject([
      { rollback: true, from: 3, to: 3 },
      { number: 3 },
    ]);
  });

  it('opens a file of this format, which must never be edited here, behind a link', async () => {
    const { token, evm } = await chain();
    const command = `evm logs; address ${token.address}; topic0 ${TRANSFER_TOPIC}`;
    const json = JSON.stringify({ version: 1, number: 2, hash: '', ancestors: [], command });
    const target = fileWith(Buffer.from(`\ufeff${json}\r\n`, 'utf16le'));
    const link = freshPath();
    symlinkSync(target, link);
    const filter = `--address 0x${token.address.slice(2).toUpperCase()} --topic Transfer(address,address,uint256)`;
    expect(heightsOf(await evm(`logs --to 3 ${filter} --checkpoint ${link}`).done)).toEqual([3]);
    expect(lstatSync(link).isSymbolicLink()).toEqual(true);
    expect(saved(target).number).toEqual(3);
  });

  it("prints nothing, and harms no file, if it is another's or cannot be used", async () => {
    const { evm } = await chain();
    const ofBlocks = freshPath();
    await evm(`blocks --from 1 --to 2 --checkpoint ${ofBlocks}`).done;
    const causes = {
      [ofBlocks]: 'is the checkpoint of "evm blocks", and this is "evm logs"',
      [fileWith('{"number":1}\n{"number":2}\n')]: 'does not hold a checkpoint',
      [fileWith('{"version":1,"number":"x"}')]: 'does not hold a checkpoint: number',
      [fileWith('{"version":2,"number":1}')]: 'newer Millrace',
      [`${freshPath()}/no/folder`]: 'Cannot write --checkpoint',
    };
    for (const [path, cause] of Object.entries(causes)) {
      const contents = () => existsSync(path) && readFileSync(path, 'utf8');
      const before = contents();
      const result = await evm(`logs --from 0 --format csv --checkpoint ${path}`).done;
      expect(result).toMatchObject({ code: 2, lines: [], stderr: expect.stringContaining(cause) });
      expect(contents()).toBe(before);
    }
  });

  it.skipIf(lacks('/dev/full', existsSync('/dev/full')))('saves no unwritten line', async () => {
    const { anvil } = await chain();
    const path = freshPath();
    const args = ['evm', 'blocks', '--from', '1', '--url', anvil.url, '--checkpoint', path];
    const child = spawn(process.execPath, [mainPath(), ...args], {
      stdio: ['ignore', openSync('/dev/full', 'w'), 'ignore'],
    });
    expect(await once(child, 'exit')).toEqual([1, null]);
    expect(existsSync(path)).toBe(false);
  });
});

describe('--format csv', () => {
  it('has a heading, which --count does not count', async () => {
    const { token, evm } = await chain();
    const { lines } = await evm('logs --from 2 -n1 --format csv').done;
    expect(lines.map((line) => line.split(','))).toEqual([
      'blockNumber logIndex transactionHash address topic0 topic1 topic2 topic3 data blockHash reverted'.split(
        ' ',
      ),
      expect.arrayContaining(['2', '0', token.address, TRANSFER_TOPIC, '', 'false']),
    ]);
  });

  it('adds to a file without a second heading', async () => {
    const { anvil } = await chain();
    const output = freshPath();
    const args = ['evm', 'txs', '--from', '1', '--format', 'csv', '--checkpoint', freshPath()];
    for (const to of ['1', '3']) {
      const child = spawn(process.execPath, [mainPath(), ...args, '--to', to, '--url', anvil.url], {
        stdio: ['ignore', openSync(output, 'a'), 'ignore'],
      });
      await once(child, 'exit');
    }
    const firstCells = readFileSync(output, 'utf8').match(/^[^,\n]+/gm);
    expect(firstCells).toEqual(['blockNumber', '1', '2', '3']);
  });
});

it('gives Blockdaemon the same options', async () => {
  const server = owned(await startBlockdaemonSimulator({ maxRequestsPerSecond: 100 }));
  const source = `0x${'1'.repeat(40)}`;
  const destination = `0x${'2'.repeat(40)}`;
  for (const amount of [1n, 10n ** 24n]) server.mine([{ source, destination, amount }]);
  const flags = `--from 1000 --format csv --protocol ethereum --base-url ${server.baseUrl}`;
  const run = async (line: string) => {
    const env = { BLOCKDAEMON_API_KEY: server.apiKey };
    return (await start(`blockdaemon ${line} ${flags}`.split(' '), env).done).lines;
  };
  const txs = `txs --checkpoint ${freshPath()}`;
  expect(await run(`${txs} --to 1001`)).toHaveLength(2);
  expect(await run(`${txs} --to 1002`)).toEqual([
    'block_number,id,block_id,date,status,events,reverted',
    expect.stringMatching(`^1002,.*""amount"":${10n ** 24n}`),
  ]);
  expect(await run('blocks --to 1000')).toEqual([
    'number,id,parent_id,date,num_txs,reverted',
    expect.stringMatching(/^1000,/),
  ]);
});

const hasScript = process.platform === 'linux' && findProgram('script');

it.skipIf(lacks("util-linux's script", hasScript))(
  'draws a progress bar on a terminal, and leaves none of it among the records',
  async () => {
    const { anvil } = await chain();
    await anvil.rpc('anvil_mine', 97);
    const proxy = owned(await startFaultProxy({ target: anvil.url }));
    proxy.delay(100);
    const command = `'${process.execPath}' '${mainPath()}' evm blocks --from 1 --to 100 --format csv --url ${proxy.url}`;
    const child = spawn('script', ['-qec', command, '/dev/null'], {
      env: { ...process.env, TERM: 'xterm' },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const output = await text(child.stdout);
    expect(output).toMatch(/█+░+ +\d+% {2}\d+\/100 {2}[\d.,]+ blocks\/s {2}\d+s left/);
    const onScreen = output.split('\r\n').map((line) => line.split('\r\x1b[K').at(-1));
    expect(onScreen.filter((line) => /^\d+,0x/.test(line!))).toHaveLength(100);
    expect(onScreen.join()).not.toContain('░');
  },
);
