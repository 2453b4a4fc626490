import { createHash } from 'node:crypto';

type Row = Record<string, unknown>;

/** A made-up hash or address, the same for the same seed. */
export function madeUpHex(seed: string, digits = 64): string {
  return `0x${createHash('sha256').update(seed).digest('hex').slice(0, digits)}`;
}

/** A record, and the part of its topic that follows the chain's name. */
interface TypedRecord {
  readonly type: 'blocks' | 'transactions' | 'logs';
  readonly record: Row;
}

const TRANSACTIONS_PER_BLOCK = 2;

const madeUpAddress = (seed: string): string => madeUpHex(seed, 40);

function transactionWithLog(
  chain: string,
  height: number,
  index: number,
  timestamp: string,
): TypedRecord[] {
  const hash = madeUpHex(`${chain} ${height} ${index}`);
  // The amount is odd and beyond 2^53, so that a client which rounds is found out.
  const value = BigInt(index + 1) * 10n ** 18n + BigInt(height) * 2n + 1n;
  const shared = {
    block_number: height,
    block_timestamp: timestamp,
    transaction_index: index,
    from_address: madeUpAddress(`sender ${index}`),
    to_address: madeUpAddress('contract'),
  };
  const transaction = {
    hash,
    ...shared,
    nonce: height,
    value,
    gas: 21_000,
    gas_price: 12_000_000_000,
    input: '0x',
  };
  const log = {
    transaction_hash: hash,
    ...shared,
    log_index: index,
    address: shared.to_address,
    topic0: madeUpHex('event'),
    topic1: null,
    data: `0x${value.toString(16).padStart(64, '0')}`,
  };
  return [
    { type: 'transactions', record: transaction },
    { type: 'logs', record: log },
  ];
}

/** A made-up EVM block with its transactions and logs, under Allium's column names. */
export function evmRecords(chain: string, height: number): TypedRecord[] {
  // Allium's schemas give a timestamp no zone.
  const timestamp = new Date().toISOString().slice(0, 19);
  const block = {
    number: height,
    timestamp,
    hash: madeUpHex(`${chain} ${height}`),
    parent_hash: madeUpHex(`${chain} ${height - 1}`),
    miner: madeUpAddress('miner'),
    difficulty: 0,
  };
  const records: TypedRecord[] = [{ type: 'blocks', record: block }];
  for (let index = 0; index < TRANSACTIONS_PER_BLOCK; index++) {
    records.push(...transactionWithLog(chain, height, index, timestamp));
  }
  return records;
}
