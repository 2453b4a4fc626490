import type { EvmHeader, RpcLog } from '../records.js';

/** Some nodes send the field, but always as zero. */
export const hasTimestamp = ({ blockTimestamp }: RpcLog): boolean => !!blockTimestamp;

export function withTimestamp(logs: readonly RpcLog[], { timestamp }: EvmHeader): RpcLog[] {
  return logs.map((log) => (hasTimestamp(log) ? log : { ...log, blockTimestamp: timestamp }));
}
