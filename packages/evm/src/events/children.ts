import type { Notice } from '@millrace/core';
import type { EvmLog } from '../records.js';
import type { CreationRoute } from './contracts.js';
import { createEventRouter, type IsFromChild } from './event-router.js';

/** The contracts that the factories have made, as far as the stream has come. */
export interface Children {
  readonly isFromChild: IsFromChild;
  /** Takes all of one block's logs, and adds the children that they name. */
  readonly learn: (logs: readonly EvmLog[]) => void;
  /** Drops the children that were made at this height or above. */
  readonly forgetFrom: (height: number) => void;
}

/**
 * Copies a string. V8 keeps a slice as a view of its source, so a child's address would otherwise
 * keep alive the whole reply that it was cut from.
 */
const copyOf = (address: string): string => JSON.parse(JSON.stringify(address)) as string;

export function createChildren(
  creations: readonly CreationRoute[],
  notify: (notice: Notice) => void,
): Children {
  /** For each key of `contracts`, the height at which each address was first named. */
  const births = new Map<string | undefined, Map<string, number>>();

  const isFromChild: IsFromChild = (contract, { address, blockNumber }) =>
    (births.get(contract)?.get(address.toLowerCase()) ?? Infinity) <= blockNumber;

  // `creations` lists a factory before its children, and so does this.
  const childContracts = new Set(creations.map(({ creates }) => creates));
  const families = [...childContracts].map((contract) => {
    const heights = new Map<string, number>();
    births.set(contract, heights);
    const routes = creations.filter(({ creates }) => creates === contract);
    return { heights, decode: createEventRouter(routes, isFromChild, notify) };
  });

  function learn(logs: readonly EvmLog[]): void {
    // Each generation is learned from all the logs before the next, because a child may create its
    // own children before its factory has named it.
    for (const { heights, decode } of families) {
      for (const log of logs) {
        const creation = decode(log);
        if (!creation || log.blockNumber < creation.route.since) continue;
        const addresses = [creation.args[creation.route.arg]].flat() as string[];
        for (const address of addresses) {
          if (!heights.has(address)) heights.set(copyOf(address), log.blockNumber);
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
