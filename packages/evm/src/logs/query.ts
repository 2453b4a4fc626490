import type { MillraceError, RequestOptions } from '@millrace/core';
import { forEachOf } from '../blocks/receipts.js';
import type { Node } from '../endpoints/ask.js';
import { learnFilterLimit } from '../quirks/named-limits.js';
import type { LogFilter } from '../log-filter.js';
import type { RpcLog } from '../records.js';
import type { MergedFilters } from './merge-filters.js';

/** The most filters that one question is split into. Beyond these, a wider one costs less. */
export const MAX_LIVE_FILTERS = 16;
export const MAX_RANGE_FILTERS = 128;

export type Place =
  { readonly blockHash: string } | { readonly fromBlock: number; readonly toBlock: number };

/** One reply to `eth_getLogs`, as the node gave it. */
export interface LogReply {
  readonly filter: LogFilter;
  readonly logs: readonly RpcLog[];
}

const refusedFilters = new WeakMap<object, LogFilter>();

/** The filter whose call failed with this error, if it came from one. */
export const filterRefusedWith = (error: unknown): LogFilter | undefined =>
  refusedFilters.get(error as object);

export function getLogs(
  node: Node,
  filter: LogFilter,
  place: Place,
  options?: RequestOptions<RpcLog[]>,
): Promise<RpcLog[] | null> {
  return node.call<RpcLog[]>('eth_getLogs', [{ ...filter, ...place }], options);
}

/** Asks for each merged filter, within the node's limit on their length. Gives `null` if it lacks the place. */
export async function queryAll(
  node: Node,
  merged: MergedFilters,
  maxFilters: number,
  place: Place,
  options?: RequestOptions<RpcLog[]>,
): Promise<LogReply[] | null> {
  const { traits } = node.member;
  const { maxFilterValues } = traits;
  const filters = merged(maxFilterValues, maxFilters);
  const replies: LogReply[] = [];

  async function askFor(filter: LogFilter): Promise<void> {
    try {
      const logs = await getLogs(node, filter, place, options);
      if (logs) replies.push({ filter, logs });
    } catch (error) {
      refusedFilters.set(error as object, filter);
      learnFilterLimit(traits, error as MillraceError, filter);
      throw error;
    }
  }

  try {
    await forEachOf(node, filters, askFor);
  } catch (error) {
    if (traits.maxFilterValues === maxFilterValues) throw error;
    return queryAll(node, merged, maxFilters, place, options);
  }
  return replies.length === filters.length ? replies : null;
}
