import { roundTrip } from '@millrace/support';
import { PathReporter } from 'io-ts/lib/PathReporter.js';
import { expect, it } from 'vitest';
import { BlockdaemonBlock, BlockdaemonEvent, BlockdaemonTransaction } from './io-ts.js';

const BIG = 2n ** 70n;
const mined = { id: '0x1', block_id: '0xb', block_number: 3, reverted: false };

it('keeps the bigints of a transaction through JSON, wherever they are', () => {
  const events = [{ amount: BIG, meta: { gas_used: 21000n, other: BIG } }];
  const tx = { ...mined, nonce: BIG, events, meta: { sequence: BIG } };
  expect(roundTrip(BlockdaemonTransaction, tx)).toEqual(tx);
  expect(BlockdaemonTransaction.is({ ...tx, events: null })).toBe(false);
  expect(BlockdaemonTransaction.is({ ...tx, block_id: undefined })).toBe(false);
});

it('reports each bad event', () => {
  const result = BlockdaemonTransaction.decode({ ...mined, events: [{ id: 1 }, { amount: 0.5 }] });
  expect(PathReporter.report(result)).toEqual([
    'events.0.id: expected a string, got 1',
    'events.1.amount: expected an exact whole amount, got 0.5',
  ]);
});

it('reads a block and a streamed event back from JSON', () => {
  expect(roundTrip(BlockdaemonBlock, { number: 0, id: '0xb', reverted: true }).parent_id).toBe('');
  const data = { address: '0xa', return: BIG };
  const event = {
    event_type: 'unified_staking_reward',
    protocol: 'ethereum',
    network: 'mainnet',
    data,
  };
  expect(roundTrip(BlockdaemonEvent, event)).toEqual(event);
  expect(BlockdaemonEvent.is({ ...event, event_type: undefined })).toBe(false);
});
