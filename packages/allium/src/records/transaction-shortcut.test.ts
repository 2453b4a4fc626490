import { oddVariants } from '@millrace/support';
import { expect, it } from 'vitest';
import { evmTransaction } from './evm.js';
import { fastEvmTransaction } from './transaction-shortcut.js';

it('the shortcut gives what the general codec gives, errors included', () => {
  const texts = {
    hash: '0x1',
    from_address: '0x2',
    to_address: '0x3',
    input: '0x',
    block_timestamp: '2026',
  };
  const numbers = {
    nonce: 1,
    transaction_index: 2,
    block_number: 3,
    value: 4,
    gas: 5,
    gas_price: 6,
  };
  const outcome = (result: any) =>
    result.right ?? [result.left[0].context.at(-1).key, result.left[0].message];
  for (const raw of oddVariants({ ...texts, ...numbers, extra: 1 })) {
    expect(outcome(fastEvmTransaction.decode(raw))).toEqual(outcome(evmTransaction.decode(raw)));
  }
});
