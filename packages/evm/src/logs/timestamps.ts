import type { EvmHeader, RpcLog } from '../records.js';

/** Some nodes send the field, but always as zero. */
export const hasTimestamp = ({ blockTimestamp }: RpcLog): boolean => Boolean(blockTimestamp);

export function withTimestamp(log: RpcLog, { timestamp }: EvmHeader): RpcLog {
  return hasTimestamp(log) ? log : { ...log, blockTimestamp: timestamp };
}
