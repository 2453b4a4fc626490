import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { deployToken, startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { build } from 'esbuild';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from './store.js';

test('killed at 20 random moments, it ends with the balances of the node', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-indexer-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [program, journal] = [join(folder, 'main.mjs'), join(folder, 'journal.jsonl')];
  // Bundled once, as 21 starts through tsx would take most of a minute.
  await build({
    ...{ entryPoints: [join(import.meta.dirname, 'main.ts')], outfile: program },
    ...{ bundle: true, platform: 'node', format: 'esm' },
    banner: {
      js: "import {createRequire} from 'module';const require=createRequire(import.meta.url);",
    },
  });
  const anvil = owned(await startAnvil());
  const token = await deployToken(anvil);
  await anvil.rpc('evm_setAutomine', false);

  const dice = fc.sample(fc.noBias(fc.nat(9999)), { seed: 3, numRuns: 9999 });
  const roll = (sides: number) => dice.pop()! % sides;
  async function mine(blocks: number) {
    for (let block = 0; block < blocks; block++) {
      for (let count = 3 + roll(5); count; count--) {
        const call = token.transferCall(
          token.accounts[1 + roll(5)]!,
          2n ** 70n + BigInt(roll(9999)),
        );
        await anvil.rpc('eth_sendTransaction', call);
      }
      await anvil.rpc('evm_mine');
    }
    return (await anvil.rpc<any>('eth_getBlockByNumber', 'latest', false)).hash as string;
  }
  function start() {
    const child = spawn(process.execPath, [program, anvil.url, token.address, '0', journal], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    return { child, exited: once(child, 'exit'), lines: createInterface(child.stdout) };
  }

  await mine(4);
  for (let kill = 0; kill < 20; kill++) {
    if (roll(2)) await anvil.rpc('anvil_rollback', 1 + roll(3));
    const tip = await mine(4);
    const { child, exited, lines } = start();
    // Half the kills fall in the newest block, which the next reorg may orphan.
    const counted = roll(2) ? tip : '';
    let linesLeft = 1 + roll(counted ? 3 : 12);
    for await (const line of lines) if (line.includes(counted) && !--linesLeft) break;
    child.kill('SIGKILL');
    expect(await exited).toEqual([null, 'SIGKILL']);
    if (kill % 5 === 0) appendFileSync(journal, '{"add":{"hei');
  }

  const last = await mine(1);
  const { lines } = start();
  let left = (await anvil.rpc<unknown[]>('eth_getLogs', { blockHash: last })).length;
  for await (const line of lines) if (line.includes(last) && !--left) break;

  const balances = openStore(journal).balances();
  for (const account of token.accounts.slice(0, 6)) {
    expect(balances.get(account)).toBe(await token.balanceOf(account));
  }
  expect(readFileSync(journal, 'utf8').match(/undoFrom/g)?.length).toBeGreaterThan(1);
}, 120_000);
