// A page opens with a sample and what it prints. Each test runs that sample, does what the page
// says happens meanwhile, and compares the output with the page's.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { type Anvil, deployToken, startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy, startServer } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { pages, samplesOf } from './pages.js';
import { saveSample } from './save-sample.js';

const PATIENCE = { timeout: 40_000 };

/** `blocks$` starts at the next block, and a test cannot tell when it is ready for one. */
const FROM_FIRST_BLOCK = { 'eth.blocks$': 'eth.blocks({ from: 1 })' };

const portOf = ({ url }: { url: string }) => new URL(url).port;
const escapeRegExp = (text: string) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

/** Runs a page's first sample, with each key of `replacements` replaced in the whole page. */
function runFirstSample(path: string, replacements: Record<string, string>) {
  let { text } = pages().find((page) => page.path === path)!;
  // One pass, since a free port may itself contain the digits of a key.
  const keys = new RegExp(Object.keys(replacements).map(escapeRegExp).join('|'), 'g');
  text = text.replace(keys, (key) => replacements[key]);
  const documented = /^```text\n([^]*?)^```/m.exec(text)![1];

  const file = saveSample(samplesOf({ path, text })[0]);
  const child = spawn(process.execPath, ['--import', 'tsx', file], {
    env: { ...process.env, FORCE_COLOR: '0' },
  });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (chunk: string) => {
      output += chunk;
    });
  }

  // An ellipsis stands for the rest of a word or a line.
  const pattern = new RegExp(`^${escapeRegExp(documented).replaceAll('…', '.*')}$`);
  return owned({
    documented,
    pattern,
    output: () => output,
    prints: (part: string) => expect.poll(() => output, PATIENCE).toContain(part),
    printsAsDocumented: () => expect.poll(() => output, PATIENCE).toMatch(pattern),
    async close() {
      child.kill('SIGKILL');
      await closed;
    },
  });
}

/** A node on which a token was deployed in block 1, and 100 were paid in block 2. */
async function startNodeWithToken() {
  const anvil = owned(await startAnvil());
  const token = await deployToken(anvil);
  await token.transfer(token.accounts[1], 100n);
  return anvil;
}

/** Replaces the newest blocks with ones that differ by a transaction, and mines one more. */
async function reorg(anvil: Anvil, depth: number) {
  const [from] = await anvil.rpc<string[]>('eth_accounts');
  await anvil.rpc('anvil_reorg', depth, [[{ from, to: from }, 0]]);
  await anvil.rpc('anvil_mine', 1);
}

test('the README undoes a block that a reorg replaces', async () => {
  const anvil = owned(await startAnvil());
  const sample = runFirstSample('README.md', { ...FROM_FIRST_BLOCK, 8545: portOf(anvil) });
  await anvil.rpc('anvil_mine', 2);
  await sample.prints('block 2');
  await reorg(anvil, 1);
  await sample.printsAsDocumented();
});

test('the chain page reverts the old branch newest first', async () => {
  const anvil = owned(await startAnvil());
  await anvil.rpc('anvil_mine', 3);
  const sample = runFirstSample('docs/chain.md', { 8545: portOf(anvil) });
  await sample.prints('apply 3');
  await reorg(anvil, 2);
  await sample.printsAsDocumented();
});

test.each(['docs/evm.md', 'docs/events.md', 'docs/errors.md', 'docs/fp.md', 'docs/migration.md'])(
  '%s prints what it shows from a node with a token',
  async (path) => {
    const anvil = await startNodeWithToken();
    await runFirstSample(path, { 8545: portOf(anvil) }).printsAsDocumented();
  },
);

test('the guarantees page reports a gap between two connections', async () => {
  const server = owned(await startServer());
  const sample = runFirstSample('docs/guarantees.md', { 8080: portOf(server) });
  const first = await firstValueFrom(server.peers$);
  first.send('{"price":1}');
  await sample.prints('price');
  first.terminate();
  const second = await firstValueFrom(server.peers$);
  second.send('{"price":3}');
  await sample.printsAsDocumented();
});

test('the core page subscribes in its handshake, and reads a large id exactly', async () => {
  const server = owned(
    await startServer({
      onPeer: (peer) =>
        peer.text$.subscribe((text) => {
          peer.send(JSON.stringify({ subscribed: JSON.parse(text).channel }));
          peer.send('{"id":9007199254740993,"side":"buy"}');
        }),
    }),
  );
  await runFirstSample('docs/core.md', { 8080: portOf(server) }).printsAsDocumented();
});

test('the endpoints page goes on when its first node goes down', async () => {
  const anvil = owned(await startAnvil());
  const local = owned(await startFaultProxy({ target: anvil.url }));
  const sample = runFirstSample('docs/endpoints.md', {
    ...FROM_FIRST_BLOCK,
    8545: portOf(local),
    'https://node.example.com': anvil.httpUrl,
  });
  await anvil.rpc('anvil_mine', 1);
  await sample.prints('1\n');
  local.refuse();
  await sample.prints('passing over');
  await anvil.rpc('anvil_mine', 1);
  await sample.printsAsDocumented();
});

test('the proof page delivers a log only once the node stops hiding it', async () => {
  const anvil = owned(await startAnvil());
  await deployToken(anvil);
  let isHiding = true;
  const hideLogs = (key: string, value: unknown) => (isHiding && key === 'logs' ? [] : value);
  async function forward(request: IncomingMessage) {
    const headers = { 'content-type': 'application/json' };
    const body = await readText(request);
    const reply = await fetch(anvil.httpUrl, { method: 'POST', headers, body });
    return JSON.stringify(await reply.json(), hideLogs);
  }
  const liar = owned(
    await startServer({
      refuse: () => ({ status: 405 }),
      onRequest(request, response) {
        forward(request).then(
          (reply) => response.end(reply),
          () => response.destroy(),
        );
      },
    }),
  );
  const sample = runFirstSample('docs/proof.md', { 8545: portOf(liar) });
  await sample.prints('receipts');
  expect(sample.output()).not.toContain('proved a log');
  isHiding = false;
  await sample.prints('proved a log');
  // The notice is repeated for each failed attempt.
  const distinctLines = new Set(sample.output().split('\n'));
  expect([...distinctLines].join('\n')).toMatch(sample.pattern);
});

test('the running total goes back after a reorg', async () => {
  const anvil = owned(await startAnvil());
  const [from, to] = await anvil.rpc<string[]>('eth_accounts');
  await anvil.rpc('eth_sendTransactionSync', { from, to, value: '0x5' });
  await anvil.rpc('eth_sendTransactionSync', { from, to, value: '0x7' });
  const sample = runFirstSample('docs/recipes.md', { 8545: portOf(anvil) });
  await sample.prints('12n');
  await anvil.rpc('anvil_reorg', 1, []);
  await anvil.rpc('anvil_mine', 1);
  await sample.printsAsDocumented();
});

test('the metrics page serves the lines that it shows', async () => {
  const anvil = owned(await startAnvil());
  await anvil.rpc('anvil_mine', 3);
  const placeholder = await startServer();
  await placeholder.close();
  const replacements = { 8545: portOf(anvil), 9464: portOf(placeholder) };
  const { documented } = runFirstSample('docs/metrics.md', replacements);

  async function scrape() {
    const reply = await fetch(`${placeholder.baseUrl}/metrics`);
    return (await reply.text()).split('\n');
  }
  await expect.poll(scrape, PATIENCE).toEqual(expect.arrayContaining(documented.split('\n')));
});
