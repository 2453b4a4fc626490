import * as c from '@millrace/core/codecs';
import { prepared } from '@millrace/core/internal';
import type { BlockIdentifier, EventMeta, Transaction, TxEvent } from './records.js';

const text = /* @__PURE__ */ c.optional(c.string);
const count = /* @__PURE__ */ c.optional(c.integer);

const FEE_AMOUNTS = ['base_fee', 'fee_burned', 'gas_limit', 'gas_price', 'gas_used'];

function isWholeAmount(value: unknown): value is number | string {
  return Number.isSafeInteger(value) || (typeof value === 'string' && /^\d+$/.test(value));
}

/**
 * Turns a fee's figures into bigints. It refuses nothing, since the meta of most chains is
 * undocumented and may use these names in other ways.
 */
const eventMeta = /* @__PURE__ */ c.codec('EventMeta', (input) => {
  if (!c.isObject(input)) return input as EventMeta | null | undefined;
  let copy: Record<string, unknown> | undefined;
  for (const name of FEE_AMOUNTS) {
    const value = input[name];
    if (!isWholeAmount(value)) continue;
    copy ??= { ...input };
    copy[name] = BigInt(value);
  }
  return copy ?? input;
});

export const eventCodec = /* @__PURE__ */ c.object<TxEvent>('TxEvent', {
  id: text,
  transaction_id: text,
  type: text,
  denomination: text,
  source: text,
  destination: text,
  amount: /* @__PURE__ */ c.optional(c.amount),
  decimals: count,
  date: count,
  meta: eventMeta,
});

const events = /* @__PURE__ */ c.array(eventCodec);

/** Decodes a transaction from the socket or from REST. */
export const transactionCodec: c.DirectCodec<Transaction> = /* @__PURE__ */ c.object<Transaction>(
  'Transaction',
  {
    id: c.string,
    block_id: text,
    block_number: count,
    date: count,
    status: text,
    num_events: count,
    events: /* @__PURE__ */ prepared(events, (input) => input ?? []),
    confirmations: count,
    assets: /* @__PURE__ */ c.optional(/* @__PURE__ */ c.array(c.string)),
    nonce: /* @__PURE__ */ c.codec('nonce', (input) =>
      typeof input === 'bigint' ? input : count.read(input),
    ),
    meta: c.unknown,
  },
);

/** Decodes a block identifier from the socket or from REST. */
export const blockIdentifierCodec: c.DirectCodec<BlockIdentifier> =
  /* @__PURE__ */ c.object<BlockIdentifier>('BlockIdentifier', {
    number: c.integer,
    id: c.string,
    // A genesis block has no parent.
    parent_id: /* @__PURE__ */ c.map(text, (id) => id ?? ''),
    date: count,
    num_txs: count,
  });
