import type { Status } from '@millrace/core';
import {
  BehaviorSubject,
  type MonoTypeOperatorFunction,
  type Observable,
  takeUntil,
  tap,
} from 'rxjs';
import { type Push, reviveError, type WireStatus } from '../protocol.js';

/** What the relay last said about each stream's provider. */
export interface UpstreamStatuses {
  readonly of: (name: string) => Observable<Status>;
  /** Notes the statuses among the pushes of one server subscription. */
  readonly track: (name: string) => MonoTypeOperatorFunction<Push>;
}

interface TrackedStream {
  readonly status: BehaviorSubject<Status>;
  subscriptions: number;
}

function reviveStatus(status: WireStatus): Status {
  const revived = status.error ? { ...status, error: reviveError(status.error) } : status;
  return revived as Status;
}

export function createUpstreamStatuses(closed$: Observable<void>): UpstreamStatuses {
  const streams = new Map<string, TrackedStream>();

  function tracked(name: string): TrackedStream {
    const known = streams.get(name) ?? {
      status: new BehaviorSubject<Status>({ state: 'idle' }),
      subscriptions: 0,
    };
    streams.set(name, known);
    return known;
  }

  return {
    of: (name) => tracked(name).status.pipe(takeUntil(closed$)),
    track(name) {
      const stream = tracked(name);
      return tap({
        subscribe: () => stream.subscriptions++,
        next({ status }) {
          if (status) stream.status.next(reviveStatus(status));
        },
        finalize() {
          stream.subscriptions--;
          // Without a subscription the relay sends no changes, so the last state would be a guess.
          const isStale = stream.subscriptions === 0 && stream.status.value.state !== 'idle';
          if (isStale) stream.status.next({ state: 'idle' });
        },
      });
    },
  };
}
