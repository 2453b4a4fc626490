import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Anvil,
  deployFactory,
  lacksPostgres,
  startAnvil,
  startPostgres,
  watch,
} from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { build } from 'esbuild';
import fc from 'fast-check';
import pg from 'pg';
import { fromEvent, takeUntil } from 'rxjs';
import { parseAbi, parseEventLogs } from 'viem';
import { expect, onTestFailed, onTestFinished, test, vi } from 'vitest';
import { factoryAbi, pairAbi } from './abis.js';

const TABLES = { PairCreated: 'factory_pair_created', Swap: 'pair_swap', Sync: 'pair_sync' };

/** Bundled once, as 21 starts through tsx would take most of a minute. */
async function bundle() {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-indexer-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outfile = join(folder, 'main.mjs');
  await build({
    entryPoints: [join(import.meta.dirname, 'main.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: {
      js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);",
    },
  });
  return outfile;
}

/** The node's own logs, decoded by viem, with their values in the order of the columns. */
async function rowsOfNode({ rpc }: Anvil, eventName: string) {
  const logs = await rpc<any[]>('eth_getLogs', { fromBlock: '0x0' });
  const abi = parseAbi([...factoryAbi, ...pairAbi]);
  const { inputs } = abi.find(({ name }) => name === eventName)!;
  return parseEventLogs({ abi, logs })
    .filter((log) => log.eventName === eventName)
    .map((log: any) => [
      String(Number(log.blockNumber)),
      new Date(1000 * Number(log.blockTimestamp)),
      String(Number(log.logIndex)),
      log.transactionHash,
      log.address,
      ...inputs.map(({ name }) => String(log.args[name]).toLowerCase()),
    ]);
}

test.skipIf(lacksPostgres())(
  'killed at 20 random moments amid reorgs, it ends equal to the node',
  { timeout: 240_000 },
  async () => {
    const program = await bundle();
    const postgres = owned(await startPostgres());
    const anvil = owned(await startAnvil());
    const factory = await deployFactory(anvil);
    await factory.createPair();
    await anvil.rpc('anvil_mine', 4);
    await anvil.rpc('evm_setAutomine', false);

    const dice = fc.sample(fc.noBias(fc.nat(9999)), { seed: 3, numRuns: 9999 });
    const roll = (sides: number) => dice.pop()! % sides;

    async function mine(blocks: number) {
      for (let block = 0; block < blocks; block++) {
        const created = await anvil.rpc<any[]>('eth_getLogs', {
          fromBlock: '0x0',
          address: factory.address,
        });
        const pairs = created.map(({ data }) => `0x${data.slice(26, 66)}`);
        for (let count = 2 + roll(5); count; count--) {
          const call = roll(4)
            ? factory.swapCall(pairs.at(-1 - roll(pairs.length))!, 2n ** 100n + BigInt(roll(9999)))
            : factory.createPairCall();
          await anvil.rpc('eth_sendTransaction', call);
        }
        await anvil.rpc('evm_mine');
      }
    }

    async function reorg() {
      const depth = 1 + roll(3);
      await anvil.rpc('anvil_rollback', depth);
      await mine(depth + roll(2));
    }

    let stderr = '';
    onTestFailed(() => console.error(stderr));
    let deleted = 0;
    function start() {
      const args = [program, anvil.url, postgres.url, factory.address];
      const child = spawn(process.execPath, args);
      child.stderr.on('data', (chunk) => {
        stderr += String(chunk);
      });
      onTestFinished(() => void child.kill('SIGKILL'));
      const reader = createInterface(child.stdout);
      reader.on('line', (line) => {
        deleted += Number(/(\d+) out/.exec(line)![1]);
      });
      const lines$ = fromEvent(reader, 'line', String).pipe(takeUntil(fromEvent(reader, 'close')));
      return { child, commits: watch(lines$), exited: once(child, 'exit') };
    }

    for (let kill = 0; kill < 20; kill++) {
      if (roll(2)) await reorg();
      await mine(2);
      const { child, commits, exited } = start();
      await commits.count(1);
      // Some kills fall in the catch-up. The others fall while the chain changes under it.
      if (roll(3)) await reorg();
      const moving = roll(2) ? reorg() : mine(2);
      await sleep(roll(60));
      child.kill('SIGKILL');
      expect(await exited).toEqual([null, 'SIGKILL']);
      await moving;
    }

    await mine(1);
    start();
    const db = new pg.Client({ connectionString: postgres.url });
    await db.connect();
    onTestFinished(() => db.end());
    for (const [eventName, table] of Object.entries(TABLES)) {
      const expected = await rowsOfNode(anvil, eventName);
      expect(expected.length).toBeGreaterThan(20);
      const text = `SELECT * FROM ${table} ORDER BY block_number, log_index`;
      await vi.waitFor(
        async () => expect((await db.query({ text, rowMode: 'array' })).rows).toEqual(expected),
        { timeout: 30_000, interval: 200 },
      );
    }
    expect(deleted).toBeGreaterThan(50);
  },
);
