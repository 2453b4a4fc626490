import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { repositoryRoot } from '@millrace/support';
import { expect, test } from 'vitest';
import { isRight, tally } from './tally.js';

async function start(...flags: string[]) {
  const args = ['--import', 'tsx', ...flags, 'examples/demo/main.ts'];
  const child = spawn(process.execPath, args, { cwd: repositoryRoot });
  const [out, errors, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'exit'),
  ]);
  return { out, errors, code };
}

test('the demo shows an outage, a reorg and the simulators, and exits 0 by itself', async () => {
  const { out, errors, code } = await start();
  expect([errors, code]).toEqual(['', 0]);
  expect(out).toMatch(/\+ tx in 1 .* 0\.250000000000000001 ETH/);
  expect(out).toMatch(
    /Outage[^]*reconnecting[^]*\+ block 6[^]*Reorg[^]*- block 5 .* reverted[^]*\+ block 6/,
  );
  expect(out).toMatch(/Blockdaemon \(simulator\)[^]*- block 1002 .* reverted[^]*\+ block 1003/);
  expect(out).toMatch(/Allium \(simulator\)[^]*20000002 to 20000003/);
  expect(out).toMatch(/anvil blocks +6 +6 +0 +0 +0 +ok\n +anvil transactions +6 +6 +0 +0 +0 +ok/);
});

test('it exits 1 if the node and the stream differ by one wei', async () => {
  // The demo asks the node for the truth through fetch, and the client under test does not.
  const misreport = `
    const real = fetch;
    globalThis.fetch = async (...args) => {
      const reply = await real(...args);
      return new Response((await reply.text()).replace('0x6f05b59d3b20003', '0x6f05b59d3b20004'), reply);
    };`;
  const { out, errors, code } = await start(
    '--import',
    `data:text/javascript,${encodeURIComponent(misreport)}`,
  );
  expect(out).toMatch(/anvil transactions +6 +6 +1 +0 +1 +WRONG/);
  expect([errors.trim(), code]).toEqual(['The tally is wrong.', 1]);
});

test.each([
  ['ab', { missing: 1 }],
  ['abbc', { repeated: 1 }],
  ['abxc', { orphaned: 1 }],
  ['bac', { isInOrder: false }],
])('holding %s of abc is wrong', (held, fault) => {
  const row = tally('', held.split(''), ['a', 'b', 'c']);
  expect(row).toMatchObject({ missing: 0, repeated: 0, orphaned: 0, isInOrder: true, ...fault });
  expect(isRight(row)).toBe(false);
});
