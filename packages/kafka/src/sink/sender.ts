import { MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import { concatMap, defer, delay, from, map, Observable, takeUntil, toArray } from 'rxjs';
import type { Outgoing, Producer } from '../clients/driver.js';
import { kafkaFailure } from '../clients/failures.js';
import { type Context, createLink, disconnect } from '../context.js';
import { inParts } from './encode.js';

/** Emits once Kafka has acknowledged all of `messages`. Make one call at a time. */
export type Send = (topic: string, messages: readonly Outgoing[]) => Observable<unknown>;

/**
 * Runs `use` with a producer of its own, which connects on the first send and is replaced after
 * a failure. `close()` waits for it to finish, and fails it after `closeTimeoutMs`.
 */
export function withSender<T>(
  context: Context,
  maxBatchBytes: number,
  use: (send: Send) => Observable<T>,
): Observable<T> {
  const { driver, group, closeTimeoutMs, track } = context;
  const overdue$ = group.closed$.pipe(
    delay(closeTimeoutMs),
    map(() => {
      const summary = `Kafka had not acknowledged every record ${closeTimeoutMs} ms after close()`;
      throw new MillraceError('CLOSED', summary, { sent: true });
    }),
  );

  return new Observable<T>((subscriber) => {
    const link = createLink(context);
    let producer: Producer | undefined;
    let sending: Promise<unknown> = Promise.resolve();
    let worked = false;

    function create(): Producer {
      try {
        return driver.producer();
      } catch (error) {
        throw asMillraceError(
          error,
          'INVALID_ARGUMENT',
          'The client refused the producer settings',
        );
      }
    }

    async function drop(): Promise<void> {
      const old = producer;
      producer = undefined;
      if (old) await disconnect(old);
    }

    async function attempt(topic: string, messages: Outgoing[]): Promise<void> {
      try {
        if (!producer) {
          link.set({ state: 'connecting', attempt: 1 });
          await (producer = create()).connect();
        }
        await producer.send({ topic, messages });
        worked = true;
        link.opened();
      } catch (error) {
        await drop();
        throw kafkaFailure(error, `Cannot publish to ${topic}`, worked);
      }
    }

    const send: Send = (topic, messages) =>
      from(inParts(messages, maxBatchBytes)).pipe(
        concatMap((part) => defer(() => (sending = attempt(topic, part))).pipe(link.healing())),
        toArray(),
      );

    track(
      new Promise((resolve) =>
        subscriber.add(() => {
          link.close();
          resolve(sending.then(drop, drop));
        }),
      ),
    );
    return use(send).pipe(takeUntil(overdue$)).subscribe(subscriber);
  });
}
