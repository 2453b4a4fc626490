// Turns the messages of a topic into one subscriber's values, dead letters and gap notices.
import { type GapPolicy, MillraceError, type Notice } from '@millrace/core';
import { whenFinished } from '@millrace/core/internal';
import { asMillraceError, reportGap } from '@millrace/core/provider';
import type { Subscriber } from 'rxjs';
import type { FetchedMessage, Partition } from '../clients/driver.js';
import { giveUp, type RecordHold } from './ack-tracker.js';
import { gapsBefore, recordOf } from './message.js';
import type { KafkaGroupOptions } from './options.js';
import type { Gap, Reader } from './shared-topic.js';

/** Returns the values of one message. Whatever it throws makes the message a dead letter. */
export type Unpack<T> = (message: FetchedMessage, source: Partition) => readonly T[];

export interface ReaderOptions<T> extends Pick<KafkaGroupOptions, 'onDeadLetter'> {
  readonly topic: string;
  readonly unpack: Unpack<T>;
  readonly onGap: GapPolicy | undefined;
  readonly notify: (notice: Notice) => void;
  /** Hands one value to the subscriber. */
  readonly emit: (value: T, hold: RecordHold) => void;
  readonly isPaused: () => boolean;
}

function decodeError(cause: unknown, { offset }: FetchedMessage, source: Partition): MillraceError {
  const { message, field } = asMillraceError(cause, 'DECODE_FAILED', 'unreadable');
  const summary = `${source.topic}, partition ${source.partition}, offset ${offset}: ${message}`;
  const data = { ...source, offset: Number(offset) };
  return new MillraceError('DECODE_FAILED', summary, { cause, field, data });
}

export function createReader<T>(
  subscriber: Pick<Subscriber<unknown>, 'closed' | 'error'>,
  { topic, unpack, onDeadLetter, onGap, notify, emit, isPaused }: ReaderOptions<T>,
): Reader {
  const error = (failure: unknown): void => subscriber.error(failure);

  function gap(found: Gap): void {
    try {
      reportGap({ ...found, stream: topic }, notify, onGap);
    } catch (failure) {
      error(failure);
    }
  }

  /** A message that cannot be read is committed only if `onDeadLetter` has taken it. */
  function reject(
    cause: unknown,
    message: FetchedMessage,
    source: Partition,
    hold: RecordHold,
  ): void {
    const failure = decodeError(cause, message, source);
    if (!onDeadLetter) {
      giveUp(hold);
      error(failure);
      return;
    }
    const notice = { type: 'bad-frame', stream: topic, message: failure.message } as const;
    notify(failure.field ? { ...notice, field: failure.field } : notice);
    const letter = { ...recordOf(message, source, message.value), error: failure };
    const release = hold();
    whenFinished(() => onDeadLetter(letter)).subscribe({
      complete: () => release(true),
      error(hookError: unknown) {
        release(false);
        const summary = `onDeadLetter failed on ${failure.message}`;
        error(asMillraceError(hookError, 'DECODE_FAILED', summary));
      },
    });
  }

  function next(message: FetchedMessage, source: Partition, hold: RecordHold): void {
    let values: readonly T[];
    try {
      gapsBefore(message)?.forEach(gap);
      values = unpack(message, source);
    } catch (cause) {
      reject(cause, message, source, hold);
      return;
    }
    for (const value of values) {
      if (subscriber.closed) giveUp(hold);
      else emit(value, hold);
    }
  }

  return { next, gap, error, isPaused };
}
