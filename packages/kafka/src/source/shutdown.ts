import { type Observable, Subject, type Subscription, timer } from 'rxjs';

/**
 * A member that is `leaving` delivers no more records, and waits for those that are being handled.
 * After `closeTimeoutMs` it is `overdue`, and waits no longer.
 */
type Phase = 'running' | 'leaving' | 'overdue';

/** How far a member is in leaving its group. */
export interface Shutdown {
  readonly hasBegun: () => boolean;
  readonly isOverdue: () => boolean;
  /** Emits when either of those changes. */
  readonly changes$: Observable<void>;
  /** Returns the deadline. Unsubscribe from it once nothing is left to wait for. */
  readonly begin: () => Subscription;
}

export function createShutdown(closeTimeoutMs: number): Shutdown {
  const changes$ = new Subject<void>();
  let phase: Phase = 'running';

  function enter(next: Phase): void {
    phase = next;
    changes$.next();
  }

  return {
    changes$,
    hasBegun: () => phase !== 'running',
    isOverdue: () => phase === 'overdue',
    begin() {
      enter('leaving');
      return timer(closeTimeoutMs).subscribe(() => enter('overdue'));
    },
  };
}
