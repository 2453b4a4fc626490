import { decodeValue, parseJson } from '@millrace/core';
import { describe, expect, it } from 'vitest';
import { controlKind } from '../streams/control-frames.js';
import { alliumTopic } from './topics.js';

describe('codecs', () => {
  it.each([
    [
      'base.blocks',
      '{"number":"0x10","nonce":0,"total_difficulty":"58750003716598352816469","timestamp":1700000000,"x":1}',
      {
        number: 16,
        nonce: '0',
        total_difficulty: 58750003716598352816469n,
        timestamp: 1700000000,
        x: 1,
      },
    ],
    [
      'ethereum.transactions',
      '{"hash":"0x1","value":1e+43,"gas":"21000","to_address":null,"input":null}',
      { hash: '0x1', value: 10n ** 43n, gas: 21000n, to_address: null },
    ],
    ['ethereum.logs', '{"address":"0x1","log_index":"3"}', { address: '0x1', log_index: 3 }],
    [
      'base.dex_trades',
      '{"token_sold_amount_raw":1.2345678901234568e+21,"token_sold_amount_raw_str":"1234567890123456789012","usd_sold_amount":"1.5"}',
      {
        token_sold_amount_raw: 1234567890123456789012n,
        token_sold_amount_raw_str: '1234567890123456789012',
        usd_sold_amount: 1.5,
      },
    ],
    [
      'solana.transactions',
      '{"txn_id":"5h","fee":5000,"err":null,"account_keys":[{"pubkey":"a"}]}',
      { txn_id: '5h', fee: 5000n, err: null, account_keys: [{ pubkey: 'a' }] },
    ],
    ['bitcoin.blocks', '{"number":1,"difficulty":1.2e+17}', { number: 1, difficulty: 1.2e17 }],
    [
      'hyperliquid.fills',
      '{"coin":10001,"px":1.5,"sz":"2"}',
      { coin: '10001', px: '1.5', sz: '2' },
    ],
    ['solana.blocks', '{"slot":18446744073709551615}', { slot: 18446744073709551615n }],
  ])('read a record of %s exactly', (topic, json, record) => {
    expect(decodeValue(alliumTopic(topic).codec, parseJson(json))).toEqual(record);
  });

  describe.each(['base.dex_trades', 'solana.transactions'])(
    '%s, which requires no field',
    (topic) => {
      it.each([
        { message: 'Invalid filter' },
        { status: 'ready', connection_id: 7 },
        { topic, data: { unique_id: 'a', txn_id: 'a' } },
        {},
      ])('does not take %o for a record', (frame) => {
        expect(() => decodeValue(alliumTopic(topic).codec, frame)).toThrow(/a field of Allium/);
      });
    },
  );
});

describe('control frames', () => {
  it.each([
    [{ action: 'setFilter', data: {} }, 'ack'],
    [{ status: 'OK' }, 'ack'],
    [{ status: 'error', data: 'no' }, 'error'],
    [{ action: 'start', success: false }, 'error'],
    [{ status: 'success', data: { number: 1 } }, undefined],
    [{ error: 'Reverted', trace_id: 1 }, undefined],
    [{ type: 'trade' }, undefined],
    [{}, undefined],
  ])('%o is classed as %s', (frame, kind) => {
    expect(controlKind(frame)).toBe(kind);
  });
});
