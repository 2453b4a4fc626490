// The `eth_getLogs` calls themselves, one for each merged filter.
import type { MillraceError, RequestOptions } from '@millrace/core';
import type { Node } from '../endpoints/node.js';
import { forEachConcurrently } from '../for-each-concurrently.js';
import { learnFilterLimit } from '../quirks/named-limits.js';
import type { LogFilter } from '../log-filter.js';
import type { RpcLog } from '../records.js';
import type { MergedFilters } from './merge-filters.js';

/**
 * The most filters that are used for one block, and for one range. Beyond these, one wider filter
 * costs less.
 */
export const MAX_LIVE_FILTERS = 16;
export const MAX_RANGE_FILTERS = 128;

export type BlockSelector =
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
  selector: BlockSelector,
  options?: RequestOptions<RpcLog[]>,
): Promise<RpcLog[] | null> {
  return node.call<RpcLog[]>('eth_getLogs', [{ ...filter, ...selector }], options);
}

/**
 * Asks for each merged filter. If the node refuses one as too long, it starts again with shorter
 * ones. Gives `null` if the node lacks the blocks.
 */
export async function queryAll(
  node: Node,
  merged: MergedFilters,
  maxFilters: number,
  selector: BlockSelector,
  options?: RequestOptions<RpcLog[]>,
): Promise<LogReply[] | null> {
  const { traits } = node.member;
  const { maxFilterValues } = traits;
  const filters = merged(maxFilterValues, maxFilters);
  const replies: LogReply[] = [];

  async function askFor(filter: LogFilter): Promise<void> {
    try {
      const logs = await getLogs(node, filter, selector, options);
      if (logs) replies.push({ filter, logs });
    } catch (error) {
      refusedFilters.set(error as object, filter);
      learnFilterLimit(traits, error as MillraceError, filter);
      throw error;
    }
  }

  try {
    await forEachConcurrently(node.wait, filters, askFor);
  } catch (error) {
    if (traits.maxFilterValues === maxFilterValues) throw error;
    return queryAll(node, merged, maxFilters, selector, options);
  }
  return replies.length === filters.length ? replies : null;
}
