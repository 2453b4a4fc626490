import { createValve, type Valve } from '@millrace/core/provider';
import type { Subscriber } from 'rxjs';
import type { Change } from './changes.js';
import type { Checkpoint } from './checkpoint.js';
import type { Settings } from './settings.js';

/** Hands changes and checkpoints to one subscriber, and waits while that subscriber is paused. */
export interface Emitter<T> {
  /** A slow consumer, or the `paused$` option, pauses the stream through this valve. */
  readonly valve: Valve;
  readonly emit: (changes: Iterable<Change<T>>) => Promise<void>;
  /** Calls the `onCheckpoint` option, once the subscriber is ready for more. */
  readonly emitCheckpoint: (buildCheckpoint: () => Checkpoint) => Promise<void>;
  /** How many changes have been emitted. */
  readonly count: () => number;
}

export function createEmitter<T>(
  subscriber: Subscriber<Change<T>>,
  { onCheckpoint }: Settings,
): Emitter<T> {
  let count = 0;
  let resume: (() => void) | undefined;

  const valve = createValve((isPaused) => {
    if (!isPaused) resume?.();
  });
  const deliver = (change: Change<T>): void => subscriber.next(change);

  function untilResumed(): Promise<void> {
    return new Promise((resolve) => {
      resume = resolve;
    });
  }

  async function emit(changes: Iterable<Change<T>>): Promise<void> {
    for (const change of changes) {
      while (valve.isPaused()) await untilResumed();
      count++;
      valve.emit(deliver, change);
    }
  }

  async function emitCheckpoint(buildCheckpoint: () => Checkpoint): Promise<void> {
    // A `for await` loop that is still busy with a record must not store a checkpoint beyond it.
    while (valve.isPaused()) await untilResumed();
    if (!subscriber.closed) onCheckpoint?.(buildCheckpoint(), count);
  }

  return { valve, emit, emitCheckpoint, count: () => count };
}
