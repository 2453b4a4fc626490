import { type GapPolicy, MillraceError } from '@millrace/core';
import { whenFinished } from '@millrace/core/internal';
import {
  asMillraceError,
  createValve,
  pauseWhile,
  reportGap,
  requirePaused,
  requireText,
  type Valve,
} from '@millrace/core/provider';
import { defer, NEVER, Observable, type Subscriber, takeUntil } from 'rxjs';
import type { Fetched, Partition } from '../clients/driver.js';
import { type Context, requireFunctions, requireTopic } from '../context.js';
import type { RecordHold } from './ack-tracker.js';
import type { OpenHeld } from './acknowledged.js';
import type { Feed, Gap, Start } from './feed.js';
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

/** The two ways to turn a topic into a stream. Malformed options throw at once. */
export interface Readers {
  /** Values, whose consumers are found through the operators in between. */
  readonly read: Read;
  /** Values with their holds. */
  readonly open: <T>(topic: string, options: ReadOptions<T>) => OpenHeld<T>;
}

/** Hands one value to a subscriber. */
type Emit<T, Out> = (subscriber: Subscriber<Out>, value: T, hold: RecordHold, valve: Valve) => void;

function emitValue<T>(subscriber: Subscriber<T>, value: T, hold: RecordHold, valve: Valve): void {
  valve.emit((it) => subscriber.next(it), value, hold);
  // An operator that throws and a `take` that is satisfied look alike from here.
  if (subscriber.closed) giveUp(hold);
}

const giveUp = (hold: RecordHold): void => hold()(false);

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

export function createReaders(context: Context, clientOnGap: GapPolicy | undefined): Readers {
  const { notify, closed$ } = context.group;
  const join = createGroups(context);

  function prepare<T, Out>(
    name: string,
    options: ReadOptions<T>,
    emit: Emit<T, Out>,
  ): (consumerPaused$: Observable<boolean>) => Observable<Out> {
    const topic = requireTopic(name);
    const groupId = requireText('groupId', options.groupId);
    const { unpack, onDeadLetter, paused$ = NEVER, onGap = clientOnGap } = options;
    const { start = startOf(options.from) } = options;
    requireFunctions({ onDeadLetter });
    requirePaused(paused$);

    function subscribe(subscriber: Subscriber<Out>, consumerPaused$: Observable<boolean>): void {
      if (subscriber.closed) return;
      const error = (failure: unknown): void => subscriber.error(failure);

      function gap(found: Gap): void {
        try {
          reportGap({ ...found, stream: topic }, notify, onGap);
        } catch (failure) {
          error(failure);
        }
      }

      function reject(cause: unknown, message: Fetched, source: Partition, hold: RecordHold): void {
        const failure = unreadable(cause, message, source);
        if (!onDeadLetter) {
          giveUp(hold);
          error(failure);
          return;
        }
        const { message: text, field } = failure;
        notify({ type: 'bad-frame', stream: topic, message: text, ...(field && { field }) });
        const letter = { ...recordOf(message, source, message.value), error: failure };
        const release = hold();
        whenFinished(() => onDeadLetter(letter)).subscribe({
          complete: () => release(true),
          error(refusal: unknown) {
            release(false);
            error(asMillraceError(refusal, 'DECODE_FAILED', `onDeadLetter failed on ${text}`));
          },
        });
      }

      function next(message: Fetched, source: Partition, hold: RecordHold): void {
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
          else emit(subscriber, value, hold, valve);
        }
      }

      const waiting$ = defer(() => feed.waiting$);
      const valve = createValve(() => feed.changed(), waiting$);
      const reader = { next, gap, error, isPaused: valve.isPaused };
      const place = join({ groupId, topic, start }, reader);
      const feed: Feed = place.feed;
      subscriber.add(place.leave);
      valve.attach(() => {
        for (const steering$ of [paused$, consumerPaused$]) {
          subscriber.add(pauseWhile(valve, steering$).subscribe({ error }));
        }
      }, subscriber);
    }

    return (consumerPaused$) =>
      new Observable<Out>((subscriber) => subscribe(subscriber, consumerPaused$)).pipe(
        takeUntil(closed$),
      );
  }

  return {
    read: <T>(topic: string, options: ReadOptions<T>) =>
      prepare<T, T>(topic, options, emitValue)(NEVER),
    open: (topic, options) =>
      prepare(topic, options, (subscriber, value, hold) => subscriber.next({ value, hold })),
  };
}
