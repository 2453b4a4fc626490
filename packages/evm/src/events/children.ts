import type { Notice } from '@millrace/core';
import type { EvmLog } from '../records.js';
import type { CreationRoute } from './contracts.js';
import { createRouter, type IsFromChild } from './router.js';

/** The contracts that the factories have made, as far as the stream has come. */
export interface Children {
  readonly isFromChild: IsFromChild;
  /** Takes all of one block's logs, and adds the children that they name. */
  readonly learn: (logs: readonly EvmLog[]) => void;
  /** Drops the children that were made at this height or above. */
  readonly forgetFrom: (height: number) => void;
}

/** A slice would keep alive the whole reply that it was cut from, for as long as the child is known. */
const detached = (address: string): string => JSON.parse(JSON.stringify(address)) as string;

export function createChildren(
  creations: readonly CreationRoute[],
  notify: (notice: Notice) => void,
): Children {
  /** For each key of `contracts`, the height at which each address was first named. */
  const births = new Map<string | undefined, Map<string, number>>();

  const isFromChild: IsFromChild = (contract, { address, blockNumber }) =>
    (births.get(contract)?.get(address.toLowerCase()) ?? Infinity) <= blockNumber;

  const families = [...new Set(creations.map(({ creates }) => creates))].map((contract) => {
    const heights = new Map<string, number>();
    births.set(contract, heights);
    const routes = creations.filter(({ creates }) => creates === contract);
    return { heights, decode: createRouter(routes, isFromChild, notify) };
  });

  function learn(logs: readonly EvmLog[]): void {
    // A whole generation at a time, as a child may make its own before its factory has named it.
    for (const { heights, decode } of families) {
      for (const log of logs) {
        const creation = decode(log);
        if (!creation || log.blockNumber < creation.route.since) continue;
        for (const address of [creation.args[creation.route.arg]].flat() as string[]) {
          if (!heights.has(address)) heights.set(detached(address), log.blockNumber);
        }
      }
    }
  }

  function forgetFrom(height: number): void {
    for (const { heights } of families) {
      for (const [address, bornAt] of heights) {
        if (bornAt >= height) heights.delete(address);
      }
    }
  }

  return { isFromChild, learn, forgetFrom };
}
