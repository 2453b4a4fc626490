import { type GapPolicy, MillraceError } from '@millrace/core';
import { asMillraceError, type Hold, reportGap, requireText } from '@millrace/core/provider';
import { isObservable, lastValueFrom, Observable, type Subscriber, takeUntil } from 'rxjs';
import type { Fetched, Partition } from '../clients/driver.js';
import { type Context, requireFunctions, requireTopic } from '../context.js';
import type { Gap, Start } from './feed.js';
import { createGroups } from './groups.js';
import { gapsBefore, recordOf } from './message.js';
import type { KafkaStreamOptions } from './options.js';

export interface ReadOptions<T> extends Omit<KafkaStreamOptions, 'codec' | 'parse'> {
  /** The values of one message. Whatever it throws makes the message a dead letter. */
  readonly unpack: (message: Fetched, source: Partition) => readonly T[];
  /** Takes the place of `from`. */
  readonly start?: Start;
}

export type Read = <T>(topic: string, options: ReadOptions<T>) => Observable<T>;

const latest: Start = ({ high }) => high;

function startOf(from: unknown = 'earliest'): Start | undefined {
  const word = typeof from === 'string' ? from.trim().toLowerCase() : '';
  if (word === 'earliest' || word === 'latest') return word === 'latest' ? latest : undefined;
  throw new MillraceError('INVALID_ARGUMENT', "from must be 'earliest' or 'latest'");
}

function unreadable(cause: unknown, { offset }: Fetched, source: Partition): MillraceError {
  const { message, field } = asMillraceError(cause, 'DECODE_FAILED', 'unreadable');
  const summary = `${source.topic}, partition ${source.partition}, offset ${offset}: ${message}`;
  const data = { ...source, offset: Number(offset) };
  return new MillraceError('DECODE_FAILED', summary, { cause, field, data });
}

async function finished(work: () => unknown): Promise<void> {
  const result = work();
  await (isObservable(result) ? lastValueFrom(result, { defaultValue: undefined }) : result);
}

/** The function that turns a topic into a stream. Malformed options throw at once. */
export function createRead(context: Context, clientOnGap: GapPolicy | undefined): Read {
  const { notify, closed$ } = context.group;
  const join = createGroups(context);

  return <T>(name: string, options: ReadOptions<T>): Observable<T> => {
    const topic = requireTopic(name);
    const groupId = requireText('groupId', options.groupId);
    const { unpack, onDeadLetter, paused$, onGap = clientOnGap } = options;
    const { start = startOf(options.from) } = options;
    requireFunctions({ onDeadLetter });
    if (paused$ && !isObservable(paused$)) {
      throw new MillraceError('INVALID_ARGUMENT', 'paused$ must be an Observable of booleans');
    }

    function subscribe(subscriber: Subscriber<T>): void {
      const deliver = (value: T): void => subscriber.next(value);
      const error = (failure: unknown): void => subscriber.error(failure);

      function gap(found: Gap): void {
        try {
          reportGap({ ...found, stream: topic }, notify, onGap);
        } catch (failure) {
          error(failure);
        }
      }

      function reject(cause: unknown, message: Fetched, source: Partition, hold: Hold): void {
        const failure = unreadable(cause, message, source);
        if (!onDeadLetter) {
          error(failure);
          return;
        }
        const { message: text, field } = failure;
        notify({ type: 'bad-frame', stream: topic, message: text, ...(field && { field }) });
        const letter = { ...recordOf(message, source, message.value), error: failure };
        const release = hold();
        finished(() => onDeadLetter(letter)).then(
          () => release(true),
          (refusal: unknown) => {
            release(false);
            error(asMillraceError(refusal, 'DECODE_FAILED', `onDeadLetter failed on ${text}`));
          },
        );
      }

      function next(message: Fetched, source: Partition, hold: Hold): void {
        let values: readonly T[];
        try {
          gapsBefore(message)?.forEach(gap);
          values = unpack(message, source);
        } catch (cause) {
          reject(cause, message, source, hold);
          return;
        }
        for (const value of values) feed.valve.emit(deliver, value, hold);
      }

      const { feed, leave } = join({ groupId, topic, start }, { next, gap, error });
      let resume: (() => void) | undefined;
      subscriber.add(leave);
      subscriber.add(() => resume?.());
      const steering = feed.valve.attach(() =>
        paused$?.subscribe({
          next(isPaused) {
            const before = resume;
            resume = isPaused ? feed.valve.pause() : undefined;
            before?.();
          },
          error: (cause: unknown) =>
            error(asMillraceError(cause, 'INVALID_ARGUMENT', 'paused$ failed')),
        }),
      );
      subscriber.add(steering);
    }

    return new Observable<T>(subscribe).pipe(takeUntil(closed$));
  };
}
