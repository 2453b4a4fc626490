import type { Status } from '@millrace/core';
import {
  BehaviorSubject,
  type MonoTypeOperatorFunction,
  type Observable,
  takeUntil,
  tap,
} from 'rxjs';
import { type Push, reviveError } from '../protocol.js';

/** What the relay last said about each stream's provider. */
export interface UpstreamStatuses {
  readonly of: (name: string) => Observable<Status>;
  /** Notes the statuses among the pushes of one server subscription. */
  readonly track: (name: string) => MonoTypeOperatorFunction<Push>;
}

interface Tracked {
  readonly status: BehaviorSubject<Status>;
  subscriptions: number;
}

export function createUpstreamStatuses(closed$: Observable<void>): UpstreamStatuses {
  const streams = new Map<string, Tracked>();

  function tracked(name: string): Tracked {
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
          if (!status) return;
          const error = status.error && { error: reviveError(status.error) };
          stream.status.next({ ...status, ...error } as Status);
        },
        finalize() {
          // With nobody to tell us of a change, the last state would be a guess.
          const isStale = --stream.subscriptions === 0 && stream.status.value.state !== 'idle';
          if (isStale) stream.status.next({ state: 'idle' });
        },
      });
    },
  };
}
