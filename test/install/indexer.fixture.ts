import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deployToken, repositoryRoot, startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { expect } from 'vitest';
import { run } from './shell.fixture.js';

/** The first code block after a heading. */
function sampleOf(page: string, heading: string) {
  const text = readFileSync(join(repositoryRoot, page), 'utf8');
  return /```\w+\n([^]*?)\n```/.exec(text.slice(text.indexOf(`## ${heading}\n`)))![1]!;
}

/** Types the README's lines into a shell, and reads the result as the manual says to. */
export async function followIndexerReadme(folder: string, tarball: string) {
  const anvil = owned(await startAnvil());
  const token = await deployToken(anvil);
  const lines = sampleOf('README.md', 'From an ABI to a database')
    .replace('git+file:///path/to/millrace', `--prefer-offline --no-audit --no-fund '${tarball}'`)
    .replace('ws://127.0.0.1:8545', anvil.url)
    .replace('0xYourToken', token.address)
    .split('\n');
  const command = lines.pop();
  mkdirSync(folder);
  for (const line of lines) await run(folder, 'sh', '-c', line);

  for (const height of [2, 3]) {
    await token.transfer(token.accounts[1]!, 2n ** 70n + BigInt(height));
    await run(folder, 'sh', '-c', `${command} --to ${height}`);
  }
  writeFileSync(join(folder, 'query.mjs'), sampleOf('docs/sql.md', 'Without a server'));
  const { stdout } = await run(folder, process.execPath, 'query.mjs');
  expect(stdout.match(/(?<=')\d{20,}/g)).toEqual(
    [10n ** 30n, 2n ** 70n + 2n, 2n ** 70n + 3n].map(String),
  );
}

/** PGlite is an optional peer, so an install of Millrace alone does not have it. */
export async function expectPgliteHint(folder: string, url: string) {
  writeFileSync(join(folder, 'paused.abi'), 'event Paused()');
  const args = ['evm', 'events', '--url', url, '--abi', 'paused.abi', '--into', 'data'];
  await expect(run(folder, join(folder, 'node_modules/.bin/millrace'), ...args)).rejects.toThrow(
    'Run `npm install @electric-sql/pglite`',
  );
}
