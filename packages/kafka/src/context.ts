import type { RetryOptions } from '@millrace/core';
import type { ClientGroup } from '@millrace/core/provider';
import type { Driver } from './clients/driver.js';

/** What the sources and sinks of one client share. */
export interface KafkaContext {
  readonly driver: Driver;
  /** Shows all the consumers and producers as one client. It is no Kafka consumer group. */
  readonly clientGroup: ClientGroup;
  readonly retry: RetryOptions | undefined;
  readonly maxInFlight: number;
  readonly lingerMs: number;
  readonly closeTimeoutMs: number;
  /** Whether `close()` has been called. */
  readonly isClosing: () => boolean;
  /** Makes `close()` wait for this work, which must not reject. */
  readonly track: (work: Promise<unknown>) => void;
}
