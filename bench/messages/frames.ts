import { createHash } from 'node:crypto';

const digits = (seed: string | number, count: number): string =>
  createHash('shake256', { outputLength: count / 2 })
    .update(String(seed))
    .digest('hex');
const hash = (seed: string | number): string => `0x${digits(seed, 64)}`;
const address = (seed: string | number): string => `0x${digits(seed, 40)}`;
const quantity = (value: number): string => `0x${value.toString(16)}`;
/** 19 digits, so above 2^53. */
const amount = (seed: number): string => String(10n ** 18n + BigInt(`0x${digits(seed, 14)}`));

export const contract = (index: number): `0x${string}` =>
  address(`contract ${index}`) as `0x${string}`;
export const subscriptionId = (index: number): string => `0x${digits(`id ${index}`, 32)}`;
export const TXS_PER_BLOCK = 175;

/** About 600 bytes with the default `data`. */
export function logFrame(index: number, subscription: number, data = hash(index)): string {
  const block = 19_000_000 + Math.floor(index / 256);
  const result = {
    address: contract(subscription),
    topics: [hash('event'), hash(`topic ${index}`)],
    data,
    blockNumber: quantity(block),
    transactionHash: hash(`tx ${index}`),
    transactionIndex: quantity(index % 128),
    blockHash: hash(block),
    logIndex: quantity(index % 256),
    removed: false,
  };
  const params = { subscription: subscriptionId(subscription), result };
  return JSON.stringify({ jsonrpc: '2.0', method: 'eth_subscription', params });
}

/** One transaction, whose value is a bare number. */
export function alliumFrame(index: number): string {
  return JSON.stringify({
    hash: hash(index),
    nonce: index,
    transaction_index: index % 128,
    from_address: address(`from ${index}`),
    to_address: address(`to ${index}`),
    value: '#',
    gas: 21_000 + index,
    gas_price: 12_000_000_000 + index,
    input: `0xa9059cbb${digits(index, 128)}`,
    block_timestamp: '2026-01-01T00:00:00',
    block_number: 19_000_000 + Math.floor(index / 128),
    block_hash: hash(Math.floor(index / 128)),
  }).replace('"#"', amount(index));
}

function blockdaemonTx(index: number, block: number): string {
  const id = hash(index);
  const date = 1_767_225_600 + block;
  const source = address(`from ${index}`);
  const common = { transaction_id: id, denomination: 'ETH', source, date, decimals: 18 };
  const meta = {
    base_fee: 41_976_608,
    fee_burned: 1_566_776_893_600,
    gas_limit: 37_325,
    gas_price: 2_541_976_608,
    gas_used: 37_325,
  };
  const events = [
    { id: `${id}-fee`, type: 'fee', ...common, meta, amount: '#' },
    {
      id: `${id}-0`,
      type: 'transfer',
      ...common,
      destination: address(index),
      meta: null,
      amount: '#',
    },
  ];
  const tx = {
    id,
    block_id: hash(`block ${block}`),
    block_number: block,
    date,
    status: 'completed',
  };
  return JSON.stringify({ ...tx, num_events: 2, meta: null, events })
    .replace('"#"', amount(2 * index))
    .replace('"#"', amount(2 * index + 1));
}

function push(channel: string, subID: number, contents: string[]): string {
  const items = contents.map(
    (content) =>
      `{"subID":${subID},"channel":"ubiquity.${channel}","revert":false,"content":${content}}`,
  );
  return `{"method":"ubiquity.subscription","params":{"items":[${items.join()}]}}`;
}

/** A block's identifier, then all its transactions in one frame, as Ethereum's come. */
export function blockdaemonFrames(number: number): string[] {
  const link = { id: hash(`block ${number}`), parent_id: hash(`block ${number - 1}`) };
  const identifier = JSON.stringify({ number, ...link, date: 0, num_txs: TXS_PER_BLOCK });
  const txs = Array.from({ length: TXS_PER_BLOCK }, (_, at) =>
    blockdaemonTx(number * TXS_PER_BLOCK + at, number),
  );
  return [push('block_identifiers', 1, [identifier]), push('txs', 2, txs)];
}
