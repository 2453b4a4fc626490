import type { Client, GapPolicy, RetryOptions } from '@millrace/core';
import { createClientGroup, requireAtLeast } from '@millrace/core/provider';
import { driverFor } from './clients/choose.js';
import type { ClientSettings, KafkaClient } from './clients/driver.js';
import type { KafkaContext } from './context.js';
import { createTopicSource, type TopicSource } from './source/read.js';

export interface KafkaOptions {
  /** Holds the brokers, TLS, SASL and logging. Millrace makes its own connections with it. */
  readonly client: KafkaClient;
  /** For `client.consumer()`, such as `sessionTimeout`. Default: `{ maxWaitTimeInMs: 500 }`. */
  readonly consumer?: ClientSettings | undefined;
  /** For `client.producer()`, and `compression`. Default: the library's. */
  readonly producer?: ClientSettings | undefined;
  /** How to go on once the library has given up. Default: as for a socket, without end. */
  readonly retry?: RetryOptions | undefined;
  /** `'error'` ends a stream with `GAP` when records were lost. Default `'notice'`. */
  readonly onGap?: GapPolicy | undefined;
  /** Records delivered and not yet committed, for each group. Default 500. */
  readonly maxInFlight?: number | undefined;
  /** How long a group's consumer outlives its last subscriber. Default 250. */
  readonly lingerMs?: number | undefined;
  /** How long leaving waits for handlers and acknowledgements. Default 10,000. */
  readonly closeTimeoutMs?: number | undefined;
}

export interface KafkaHandle extends Omit<Client, 'close'> {
  /**
   * Final: completes every stream. Resolves once the records that were out are handled and
   * committed, the buffered ones are published, and every connection is closed.
   */
  readonly close: () => Promise<void>;
}

/** The parts from which `createKafka` and `createAlliumKafka` make their clients. */
export interface Runtime {
  readonly handle: KafkaHandle;
  readonly context: KafkaContext;
  readonly source: TopicSource;
}

export function createRuntime(options: KafkaOptions): Runtime {
  const { client, consumer = {}, producer = {}, retry, onGap } = options;
  const { maxInFlight = 500, lingerMs = 250, closeTimeoutMs = 10_000 } = options;
  requireAtLeast(1, { maxInFlight });
  requireAtLeast(0, { lingerMs, closeTimeoutMs });
  const driver = driverFor(client, { consumer, producer, maxInFlight });
  const clientGroup = createClientGroup();
  const unfinished = new Set<Promise<unknown>>();
  let isClosing = false;

  function track(work: Promise<unknown>): void {
    unfinished.add(work);
    void work.then(() => unfinished.delete(work));
  }

  async function close(): Promise<void> {
    isClosing = true;
    clientGroup.close();
    while (unfinished.size > 0) await Promise.all(unfinished);
  }

  const context = {
    driver,
    clientGroup,
    retry,
    maxInFlight,
    lingerMs,
    closeTimeoutMs,
    track,
    isClosing: () => isClosing,
  };
  const { status$, notices$ } = clientGroup;
  return {
    context,
    handle: { status$, notices$, close },
    source: createTopicSource(context, onGap),
  };
}
