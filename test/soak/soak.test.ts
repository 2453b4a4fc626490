import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { repositoryRoot } from '@millrace/support';
import { expect, it, onTestFinished } from 'vitest';
import { SCENARIOS } from './scenarios/index.js';

async function soak(...args: string[]) {
  const command = ['--import', 'tsx', 'test/soak/main.ts', ...args];
  const child = spawn(process.execPath, command, { cwd: repositoryRoot });
  onTestFinished(() => void child.kill());
  const output = Promise.all([text(child.stdout), text(child.stderr)]);
  const [code] = await once(child, 'exit');
  return { code, output: (await output).join('') };
}

it(
  'takes every client through 25 faults, and then ends by itself',
  { timeout: 300_000 },
  async () => {
    const { code, output } = await soak('--seed', '1', '--faults', String(25 * SCENARIOS.length));
    expect(code, output).toBe(0);
    // The last figure counts the values that were handled while a socket was paused.
    expect(output).toMatch(/^all .* [1-9][\d,]*$/m);
    for (const { name } of SCENARIOS) expect(output).toMatch(new RegExp(`^${name} +25 `, 'm'));
  },
);

it('names the scenarios when given another', async () => {
  const { code, output } = await soak('--only', 'binance');
  expect(output).toContain('"binance" is not one of core, evm');
  expect(code).toBe(2);
});
