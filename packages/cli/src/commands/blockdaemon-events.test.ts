import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startBlockdaemonEventsSimulator } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { start } from '../../fixtures/cli.js';

const HUGE = 345_709_198_148_936_143n;

describe('blockdaemon-events', () => {
  async function setUp(maxUnacknowledged = 100) {
    const server = owned(await startBlockdaemonEventsSimulator({ maxUnacknowledged }));
    const peers = watch(server.peers$);
    const gone: Promise<unknown>[] = [];
    server.peers$.subscribe((peer) => gone.push(watch(peer.text$).ended));
    const run = (args: string[], BLOCKDAEMON_API_KEY = server.apiKey) =>
      start(['blockdaemon-events', ...args, '--base-url', server.baseUrl], { BLOCKDAEMON_API_KEY });
    function pay(id: string, address = '0xa') {
      const data = { block_number: 1, block_hash: '0x1', address, asset: 'native', value: HUGE };
      server.send({ id, event_type: 'unified_confirmed_balance', data });
    }
    async function leftOver() {
      await Promise.all(gone);
      return server.unacknowledged();
    }
    return { server, peers, run, pay, leftOver };
  }

  it.each([1, 100])('acknowledges what it prints and no more, %i ahead', async (ahead) => {
    const { server, run, pay, leftOver } = await setUp(ahead);
    for (const id of 'abcde') pay(id);
    expect(await run(['stream', '--target', server.target, '-n3']).done).toMatchObject({
      code: 0,
      records: [{ id: 'a', data: { value: HUGE } }, { id: 'b' }, { id: 'c' }],
    });
    expect(await leftOver()).toEqual(['d', 'e']);
  });

  it('does not acknowledge an event that it could not write', async () => {
    const { server, peers, run, pay, leftOver } = await setUp();
    const { child, done } = run(['stream', '--target', server.target]);
    child.stdout.destroy();
    await peers.count(1);
    pay('a');
    await done;
    expect(await leftOver()).toEqual(['a']);
  });

  it('sets up a target and a rule, whose events it then prints', async () => {
    const { run, pay } = await setUp();
    const [{ id }] = (await run(['create-target', 'deposits']).done).records;
    const rule = ['wallets', '--target', id, '--protocol', 'ethereum', '--address', '0xa,0xb'];
    expect((await run(['create-rule', ...rule]).done).records).toMatchObject([{ target: id }]);
    pay('other', '0xc');
    pay('ours', '0xb');
    expect((await run(['stream', '--target', id, '-n1']).done).records).toMatchObject([
      { id: 'ours' },
    ]);
  });

  it('fails on a refused key, and does not show it', async () => {
    const { server, run } = await setUp();
    const { code, stderr } = await run(['stream', '--target', server.target], 'a-wrong-key').done;
    expect(code).toBeGreaterThan(0);
    expect(stderr).toContain('401');
    expect(stderr).not.toContain('a-wrong-key');
  });
});
