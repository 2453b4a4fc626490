import { createHash } from 'node:crypto';

type Row = Record<string, unknown>;

/** A made-up hash or address, the same for the same seed. */
export function madeUpHex(seed: string, digits = 64): string {
  return `0x${createHash('sha256').update(seed).digest('hex').slice(0, digits)}`;
}

const TRANSACTIONS_PER_BLOCK = 2;

/** A made-up EVM block with its transactions and logs, under Allium's column names. */
export function evmRecords(chain: string, number: number): [type: string, record: Row][] {
  const timestamp = new Date().toISOString().slice(0, 19);
  const address = (name: string): string => madeUpHex(name, 40);
  const block = {
    number,
    timestamp,
    hash: madeUpHex(`${chain} ${number}`),
    parent_hash: madeUpHex(`${chain} ${number - 1}`),
    miner: address('miner'),
    difficulty: 0,
  };
  const contents = Array.from({ length: TRANSACTIONS_PER_BLOCK }, (_, index): [string, Row][] => {
    const hash = madeUpHex(`${chain} ${number} ${index}`);
    // Odd and beyond 2^53, so that a client which rounds is found out.
    const value = BigInt(index + 1) * 10n ** 18n + BigInt(number) * 2n + 1n;
    const shared = {
      block_number: number,
      block_timestamp: timestamp,
      transaction_index: index,
      from_address: address(`sender ${index}`),
      to_address: address('contract'),
    };
    const cost = { gas: 21_000, gas_price: 12_000_000_000 };
    const event = {
      address: shared.to_address,
      topic0: madeUpHex('event'),
      topic1: null,
      data: `0x${value.toString(16).padStart(64, '0')}`,
    };
    return [
      ['transactions', { hash, ...shared, nonce: number, value, ...cost, input: '0x' }],
      ['logs', { transaction_hash: hash, ...shared, log_index: index, ...event }],
    ];
  });
  return [['blocks', block], ...contents.flat()];
}
