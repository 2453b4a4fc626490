import { readdirSync, readFileSync } from 'node:fs';
import { capturePath, lacksCaptures, watch } from '@millrace/support';
import { noop } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { eventCodec, frameParser } from './codecs.js';
import { setUp } from '../../fixtures/events.js';

const HUGE = 345_709_198_148_936_143n;
const IN_BLOCK = '"block_number":7,"block_hash":"0x7"';

function read(type: string, fields: string) {
  const text = `{"event_type":"${type}","protocol":"p","network":"n","data":{${fields}}}`;
  return eventCodec().read(frameParser()(text)).data;
}

it.each([
  [
    'unified_confirmed_tx',
    `${IN_BLOCK},"tx_id":"t","transfers":[{"value":1},{"value":${HUGE}},{}],"fee":{"gas_used":21000}`,
    {
      block_number: 7,
      transfers: [{ value: 1n }, { value: HUGE }, {}],
      fee: { gas_used: 21_000n },
    },
  ],
  ['unified_confirmed_tx_log', `${IN_BLOCK},"tx_id":"t","transfers":null`, { transfers: [] }],
  [
    'unified_pending_tx',
    '"tx_id":"t","multi_sig_transfers":[{"value":2}]',
    { multi_sig_transfers: [{ value: 2n }] },
  ],
  [
    'unified_confirmed_tx_trace',
    `${IN_BLOCK},"value":"0xde0b6b3a7640001","gas":"0x10"`,
    { value: 10n ** 18n + 1n, gas: 16n },
  ],
  [
    'unified_staking_reward',
    '"address":"a","start_balance":32,"return":-1',
    { start_balance: 32n, return: -1n },
  ],
  [
    'unified_staking_status',
    '"address":"a","status":"s","timestamp":1708519012000000000',
    { timestamp: 1_708_519_012 },
  ],
  ['unified_trustline', '"address":"a","balance":5,"limit":"9"', { balance: 5n, limit: '9' }],
  ['unified_confirmed_output', '"value":20999999.97690001', { value: '20999999.97690001' }],
  ['unified_of_the_future', `"count":1,"value":${HUGE}`, { count: 1, value: HUGE }],
  ['constructor', '"count":1', { count: 1 }],
])('%s has exact amounts', (type, fields, expected) => {
  expect(read(type, fields)).toMatchObject(expected);
});

it('an amount with a fraction is refused, not rounded', () => {
  const fields = `${IN_BLOCK},"address":"a","asset":"native","value":1.5`;
  expect(() => read('unified_confirmed_balance', fields)).toThrow(/whole amount/);
});

describe.skipIf(lacksCaptures())("Blockdaemon's own samples", () => {
  it('are read over a socket, with a reorg passed on as it is', async () => {
    const { client, peers, notices } = await setUp();
    const handled = watch(client.consume(noop));
    const [peer] = await peers.count(1);
    const files = readdirSync(capturePath('blockdaemon-events')).sort();
    for (const file of files.filter((name) => /^(?!rest_).*\.json$/.test(name))) {
      peer!.send(readFileSync(capturePath('blockdaemon-events', file), 'utf8'));
    }
    expect(await handled.count(5)).toMatchObject([
      { protocol: 'bitcoin', data: { value: 1_118_789_134_970n } },
      { protocol: 'polkadot', data: { value: HUGE } },
      { event_type: 'unified_block', data: { block_number: 831_663 } },
      { event_type: 'unified_reorg', data: { block_timestamp: 1_708_679_008 } },
      { event_type: 'unified_reorg', data: { block_number: 19_583_058 } },
    ]);
    expect(handled.values.some((event) => 'reverted' in event)).toBe(false);
    expect(await notices.count(1)).toMatchObject([
      { type: 'gap', message: expect.stringContaining('dropped 1') },
    ]);
  });
});
