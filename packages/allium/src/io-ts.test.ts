import { roundTrip } from '@millrace/support';
import { PathReporter } from 'io-ts/lib/PathReporter.js';
import { expect, it } from 'vitest';
import * as types from './io-ts.js';

const BIG = 10n ** 30n + 1n;

it.each([
  ['AlliumBlock', { number: '7', difficulty: BIG, miner: null, new_field: BIG }, { number: 7 }],
  ['AlliumTransaction', { hash: '0x1', to_address: null, value: '5' }, { value: 5n }],
  [
    'AlliumDexTrade',
    { token_sold_amount_raw: 1e30, token_sold_amount_raw_str: `${BIG}` },
    { token_sold_amount_raw: BIG },
  ],
  ['AlliumSolanaTransaction', { fee: 5000, err: { code: [BIG] } }, { fee: 5000n }],
  [
    'AlliumHyperliquidFill',
    ['0xa', { coin: 'BTC', px: 1e-7, sz: 2 }],
    { user: '0xa', px: '0.0000001' },
  ],
  ['AlliumHoldings', { amount: 1.5 }, { amount: { amount: '1.5' } }],
])('reads %s as Allium sends it, and back from JSON', (name, sent, expected) => {
  expect(types[name].is(sent)).toBe(false);
  expect(roundTrip(types[name], sent)).toMatchObject(expected);
});

it('reports each bad field, but not a rounded amount that its twin replaces', () => {
  const trade = {
    token_sold_amount_raw: 1e30,
    token_sold_amount_raw_str: '1',
    project: [],
    usd_sold_amount: 'x',
  };
  expect(PathReporter.report(types.AlliumDexTrade.decode(trade))).toEqual([
    'project: expected a string, got an array',
    'usd_sold_amount: expected a number, got "x"',
  ]);
  expect(PathReporter.report(types.AlliumDexTrade.decode({}))).toEqual([
    'expected a field of AlliumDexTrade, such as unique_id, got an object',
  ]);
});
