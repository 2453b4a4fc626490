import type { BatchOptions, Client } from '@millrace/core';
import { requireAtLeast } from '@millrace/core/provider';
import { requireFunctions } from '../arguments.js';

export interface KafkaPublishOptions<T = unknown> extends BatchOptions<T> {
  /**
   * Records with equal keys stay in order, so give a record and its revert the same one.
   * Default: the topic's name, which keeps the whole stream in order on one partition.
   */
  readonly key?: ((record: T) => string | number | bigint) | undefined;
  /** Default: tagged JSON, in which a `bigint` stays one. `stringifyJson` writes bare numbers. */
  readonly serialize?: ((record: T) => string | Uint8Array) | undefined;
  /** A larger batch is sent in parts. Default 524,288. */
  readonly maxBatchBytes?: number | undefined;
  /** The client that the stream comes from. Its gaps travel with the next record. Default: none. */
  readonly upstream?: Pick<Client, 'notices$'> | undefined;
}

/** Throws for a malformed option, and fills in the default that the core does not know. */
export function checkPublishOptions<T>(options: KafkaPublishOptions<T>): { maxBatchBytes: number } {
  const { key, serialize, maxBatch, maxBatchBytes = 512 * 1024 } = options;
  requireFunctions({ key, serialize });
  requireAtLeast(1, { maxBatch, maxBatchBytes });
  return { maxBatchBytes };
}
