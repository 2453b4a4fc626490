/**
 * The promise API of Confluent's client only logs a refused login, topic or group, and tries again
 * for ever. The callback client underneath tells of them, so this listens there. Where a version
 * does not give that client out, nothing is heard and nothing else changes.
 */
import type { EventEmitter } from 'node:events';
import { interval, Subscription } from 'rxjs';
import type { Connectable } from './driver.js';
import { ERROR_CODE } from './errors.js';

type Callback = (error: unknown, messages?: unknown) => void;

export interface CallbackClient extends EventEmitter {
  readonly isConnected: () => boolean;
  /** Only a producer has this. */
  readonly poll?: () => void;
  /** Only a consumer has this. */
  consume?: (count: number, callback: Callback) => void;
}

export interface ConfluentConnectable extends Connectable {
  readonly _getInternalClient?: () => CallbackClient | null | undefined;
}

const POLL_MS = 50;
/** A broker that restarts in the middle of a login can look like a refusal, but not this often. */
const REFUSALS_TO_BELIEVE = 3;

/** A refused login is known by its words, since the event's code is always "unknown". */
export function onLoginRefused(client: CallbackClient | undefined, listener: () => void): void {
  client?.on('event.error', ({ message }: Error) => {
    if (/authentication failure/i.test(message)) listener();
  });
}

export const callbackClientOf = (client: ConfluentConnectable): CallbackClient | undefined =>
  client._getInternalClient?.() ?? undefined;

/** Connects a producer, and gives up as soon as its login is clearly refused. */
export async function connectProducer(producer: ConfluentConnectable): Promise<void> {
  const polling = new Subscription();
  const refused = new Promise<never>((_, reject) => {
    let watched: CallbackClient | undefined;
    let refusals = 0;

    function countRefusal(): void {
      refusals++;
      if (refusals < REFUSALS_TO_BELIEVE) return;
      reject(
        Object.assign(new Error('SASL authentication failed'), {
          code: ERROR_CODE.localAuthentication,
        }),
      );
    }

    function poll(): void {
      // Each attempt has a new client, whose events wait unseen until it is polled.
      const client = callbackClientOf(producer);
      if (client !== watched) onLoginRefused(client, countRefusal);
      watched = client;
      if (client?.isConnected()) client.poll?.();
    }

    polling.add(interval(POLL_MS).subscribe(poll));
  });
  try {
    await Promise.race([producer.connect(), refused]);
  } finally {
    polling.unsubscribe();
  }
}

/** Tells of each error that a consumer's fetching meets. */
export function onConsumeError(
  client: CallbackClient | undefined,
  listener: (error: unknown) => void,
): void {
  const consume = client?.consume?.bind(client);
  if (!client || !consume) return;
  client.consume = (count, callback) =>
    consume(count, (error, messages) => {
      if (error) listener(error);
      callback(error, messages);
    });
}
