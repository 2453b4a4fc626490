/*
 * This file exists only for speed. Transactions are Allium's busiest records, and code that names
 * each field of their usual form is quicker than the general codec's loop over its fields.
 *
 * In `pnpm bench allium`, a transaction costs 1.46 times the CPU time of a bare socket with this
 * shortcut, and 1.72 times with `evmTransaction` in its place in topics.ts.
 */
import * as c from '@millrace/core/codecs';
import { withShortcut } from '@millrace/core/provider';
import { evmTransaction } from './evm.js';

const isText = (value: unknown): boolean => typeof value === 'string';

/** Gives what `evmTransaction` gives, and leaves any unusual transaction to it. */
export const fastEvmTransaction = /* @__PURE__ */ withShortcut(evmTransaction, (raw) => {
  const isUsual =
    isText(raw.hash) &&
    isText(raw.from_address) &&
    isText(raw.to_address) &&
    isText(raw.input) &&
    isText(raw.block_timestamp) &&
    Number.isSafeInteger(raw.nonce) &&
    Number.isSafeInteger(raw.transaction_index) &&
    Number.isSafeInteger(raw.block_number);
  if (!isUsual) return undefined;
  const decoded = { ...raw };
  decoded.value = c.amount.read(raw.value);
  decoded.gas = c.amount.read(raw.gas);
  decoded.gas_price = c.amount.read(raw.gas_price);
  return decoded;
});
