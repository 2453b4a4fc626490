import { owned } from '@millrace/support/vitest';
import { startAlliumSimulator } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { start } from '../../fixtures/cli.js';

describe('allium', () => {
  async function setUp(options = {}) {
    const simulator = owned(await startAlliumSimulator(options));
    const allium = (args: string[], ALLIUM_API_KEY = simulator.apiKey) =>
      start(['allium', ...args, '--base-url', simulator.baseUrl], { ALLIUM_API_KEY }).done;
    return { simulator, allium };
  }

  it.each([
    ['blocks', 'blocks', { number: 20_000_001 }],
    ['txs', 'transactions', { block_number: 20_000_001, value: expect.anything() }],
    ['logs', 'logs', { block_number: 20_000_001, log_index: 0 }],
  ])('streams %s of a chain', async (command, type, record) => {
    const { simulator, allium } = await setUp();
    const done = allium([command, '--chain', 'base', '-n1']);
    await simulator.whenStreaming(`base.${type}`);
    simulator.mine('base');
    expect(await done).toMatchObject({ code: 0, records: [record] });
  });

  it('streams any topic through a filter', async () => {
    const { simulator, allium } = await setUp();
    const filter = '{"field":"n","operator":"=","value":2}';
    const done = allium(['stream', 'solana.things', '--filter', filter, '-n1']);
    await simulator.whenStreaming('solana.things');
    for (const n of [1, 2]) simulator.publish('solana.things', { n });
    expect(await done).toMatchObject({ code: 0, records: [{ n: 2 }] });
  });

  it('makes one request, with large integers exact or quoted', async () => {
    const { allium } = await setUp({ onCall: () => ({ wei: 2n ** 70n }) });
    const request = ['request', 'post', '/api/v1/developer/prices', '[]'];
    expect(await allium(request)).toMatchObject({ code: 0, lines: [`{"wei":${2n ** 70n}}`] });
    expect((await allium([...request, '--bigints', 'string'])).lines).toEqual([
      `{"wei":"${2n ** 70n}"}`,
    ]);
  });

  it('exits with 4 for a wrong key, and 5 for an error reply', async () => {
    const { allium } = await setUp();
    expect(await allium(['blocks'], 'wrong-key')).toMatchObject({ code: 4 });
    expect(await allium(['request', 'GET', '/api/v1/developer/nothing'])).toMatchObject({
      code: 5,
    });
  });
});
