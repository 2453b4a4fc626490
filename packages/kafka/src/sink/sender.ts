import { MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import { concatMap, defer, delay, from, map, Observable, takeUntil, toArray } from 'rxjs';
import { disconnect } from '../clients/disconnect.js';
import type { Driver, OutgoingMessage, Producer } from '../clients/driver.js';
import { asKafkaError } from '../clients/errors.js';
import type { KafkaContext } from '../context.js';
import { createStatusReporter } from '../status.js';
import { splitBySize } from './encode.js';

/** Emits once Kafka has acknowledged all of `messages`. Make one call at a time. */
export type Send = (topic: string, messages: readonly OutgoingMessage[]) => Observable<unknown>;

/** A producer that connects on the first send, and is replaced after a failure. */
interface Sender {
  readonly send: Send;
  /** Waits for the request that is on its way, and disconnects. */
  readonly close: () => Promise<void>;
}

function createProducer(driver: Driver): Producer {
  try {
    return driver.producer();
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', 'The client refused the producer settings');
  }
}

function createSender(context: KafkaContext, maxBatchBytes: number): Sender {
  const status = createStatusReporter(context);
  let producer: Producer | undefined;
  let sending: Promise<void> = Promise.resolve();
  let hasWorked = false;

  async function dropProducer(): Promise<void> {
    const old = producer;
    producer = undefined;
    if (old) await disconnect(old);
  }

  async function attempt(topic: string, messages: OutgoingMessage[]): Promise<void> {
    try {
      if (!producer) {
        status.connecting();
        producer = createProducer(context.driver);
        await producer.connect();
      }
      await producer.send({ topic, messages });
      hasWorked = true;
      status.opened();
    } catch (error) {
      await dropProducer();
      throw asKafkaError(error, `Cannot publish to ${topic}`, hasWorked);
    }
  }

  function sendPart(topic: string, messages: OutgoingMessage[]): Observable<void> {
    return defer(() => {
      sending = attempt(topic, messages);
      return sending;
    }).pipe(status.retrying());
  }

  return {
    send: (topic, messages) =>
      from(splitBySize(messages, maxBatchBytes)).pipe(
        concatMap((part) => sendPart(topic, part)),
        toArray(),
      ),
    close() {
      status.close();
      return sending.then(dropProducer, dropProducer);
    },
  };
}

/**
 * Runs `use` with a producer of its own. The client's `close()` waits for it to finish, and fails it
 * after `closeTimeoutMs`.
 */
export function withSender<T>(
  context: KafkaContext,
  maxBatchBytes: number,
  use: (send: Send) => Observable<T>,
): Observable<T> {
  const { clientGroup, closeTimeoutMs, track } = context;
  const overdue$ = clientGroup.closed$.pipe(
    delay(closeTimeoutMs),
    map(() => {
      const summary = `Kafka had not acknowledged every record ${closeTimeoutMs} ms after close()`;
      throw new MillraceError('CLOSED', summary, { sent: true });
    }),
  );

  return new Observable<T>((subscriber) => {
    const sender = createSender(context, maxBatchBytes);
    const ended = new Promise<void>((resolve) => {
      subscriber.add(() => resolve(sender.close()));
    });
    track(ended);
    return use(sender.send).pipe(takeUntil(overdue$)).subscribe(subscriber);
  });
}
