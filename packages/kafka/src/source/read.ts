import type { GapPolicy } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import {
  createValve,
  pauseWhile,
  requirePaused,
  requireText,
  type Valve,
} from '@millrace/core/provider';
import { defer, NEVER, Observable, type Subscriber, takeUntil } from 'rxjs';
import { requireFunctions, requireTopic } from '../arguments.js';
import type { KafkaContext } from '../context.js';
import { giveUp, type RecordHold } from './ack-tracker.js';
import type { Held, OpenHeld } from './acknowledged.js';
import { createGroups } from './groups.js';
import type { KafkaStreamOptions } from './options.js';
import { createReader, type Unpack } from './reader.js';
import type { ChooseStart, SharedTopic } from './shared-topic.js';

export interface ReadOptions<T> extends Omit<KafkaStreamOptions, 'codec' | 'parse'> {
  readonly unpack: Unpack<T>;
  /** Takes the place of `from`. */
  readonly start?: ChooseStart;
}

export type ReadValues = <T>(topic: string, options: ReadOptions<T>) => Observable<T>;

/** The two ways to turn a topic into a stream. Malformed options throw at once. */
export interface TopicSource {
  /**
   * Emits plain values. A consumer downstream, such as `boundedConcatMap`, finds each value's hold
   * through the core's valve, even with other operators in between.
   */
  readonly readValues: ReadValues;
  /** Emits each value with its hold, for a consumer that acknowledges explicitly. */
  readonly readHeld: <T>(topic: string, options: ReadOptions<T>) => OpenHeld<T>;
}

/** Hands one value to a subscriber. */
type Emit<T, Out> = (subscriber: Subscriber<Out>, value: T, hold: RecordHold, valve: Valve) => void;

function emitValue<T>(subscriber: Subscriber<T>, value: T, hold: RecordHold, valve: Valve): void {
  valve.emit((emitted) => subscriber.next(emitted), value, hold);
  // The subscriber may have closed because an operator threw on this record. That cannot be told
  // from a `take` that is satisfied, so the record stays uncommitted in both cases.
  if (subscriber.closed) giveUp(hold);
}

function emitHeld<T>(subscriber: Subscriber<Held<T>>, value: T, hold: RecordHold): void {
  subscriber.next({ value, hold });
}

const latest: ChooseStart = ({ high }) => high;

/** The clients begin at the earliest record by themselves, so that needs no start offset. */
function startOf(from: unknown = 'earliest'): ChooseStart | undefined {
  const word = typeof from === 'string' ? from.trim().toLowerCase() : '';
  if (word === 'latest') return latest;
  if (word === 'earliest') return undefined;
  throw invalidArgument("from must be 'earliest' or 'latest'");
}

export function createTopicSource(
  context: KafkaContext,
  clientOnGap: GapPolicy | undefined,
): TopicSource {
  const { notify, closed$ } = context.clientGroup;
  const addReader = createGroups(context);

  /** Checks the options, and returns a function that makes the stream for a consumer's `paused$`. */
  function prepare<T, Out>(
    name: string,
    options: ReadOptions<T>,
    emit: Emit<T, Out>,
  ): (consumerPaused$: Observable<boolean>) => Observable<Out> {
    const topic = requireTopic(name);
    const groupId = requireText('groupId', options.groupId);
    const { unpack, onDeadLetter, paused$ = NEVER, onGap = clientOnGap } = options;
    const start = options.start ?? startOf(options.from);
    requireFunctions({ onDeadLetter });
    requirePaused(paused$);

    function subscribe(subscriber: Subscriber<Out>, consumerPaused$: Observable<boolean>): void {
      if (subscriber.closed) return;
      // The valve, the reader and the shared topic need each other, so `shared` is read late.
      const waiting$ = defer(() => shared.waiting$);
      const valve = createValve(() => shared.notifyChange(), waiting$);
      const reader = createReader(subscriber, {
        topic,
        unpack,
        onDeadLetter,
        onGap,
        notify,
        emit: (value, hold) => emit(subscriber, value, hold, valve),
        isPaused: valve.isPaused,
      });
      const added = addReader({ groupId, topic, start }, reader);
      const shared: SharedTopic = added.shared;
      subscriber.add(added.remove);
      valve.attach(() => {
        for (const pauses$ of [paused$, consumerPaused$]) {
          subscriber.add(pauseWhile(valve, pauses$).subscribe({ error: reader.error }));
        }
      }, subscriber);
    }

    return (consumerPaused$) =>
      new Observable<Out>((subscriber) => subscribe(subscriber, consumerPaused$)).pipe(
        takeUntil(closed$),
      );
  }

  return {
    readValues: <T>(topic: string, options: ReadOptions<T>) =>
      prepare<T, T>(topic, options, emitValue)(NEVER),
    readHeld: <T>(topic: string, options: ReadOptions<T>) =>
      prepare<T, Held<T>>(topic, options, emitHeld),
  };
}
