import type { Notice, Status } from '@millrace/core';
import { createReporter, noticesBehind } from '@millrace/core/internal';
import type { ClientHandle } from '@millrace/core/provider';
import { BehaviorSubject, type Observable } from 'rxjs';
import type { EvmOptions } from '../options.js';
import { createEndpoints } from './create-endpoints.js';
import { byHealth, type PoolMember, statusOf, toPoolMember } from './health.js';

/** The endpoints of one client, shown as one, and the order in which to ask them. */
export interface Pool extends ClientHandle {
  readonly options: EvmOptions;
  readonly members: readonly PoolMember[];
  /** How many monitors are comparing the endpoints' heads. One runs while any chain stream does. */
  monitors: number;
  /** The endpoints with the healthiest first, now and on each change. */
  readonly ranking$: Observable<readonly PoolMember[]>;
  readonly ranking: () => readonly PoolMember[];
  /** Passes over an endpoint until it is restored. `reason` completes "Passing over host, which …". */
  readonly demote: (member: PoolMember, reason: string) => void;
  readonly restore: (member: PoolMember) => void;
  /** Lets endpoints whose sockets have given up be tried afresh. */
  readonly forgetFailures: () => void;
  /** Emits an `info` notice about the endpoints. */
  readonly inform: (message: string) => void;
  readonly redact: <V>(value: V) => V;
}

export function createPool(options: EvmOptions): Pool {
  const members = createEndpoints(options).map(toPoolMember);
  const reporter = createReporter();
  const ranking$ = new BehaviorSubject<readonly PoolMember[]>(members);
  /** What the client's `status$` says. */
  let shown: Status = { state: 'idle' };

  const redact = <V>(value: V): V =>
    members.reduce((masked, { socket }) => socket.redact(masked), value);
  const notify = (notice: Notice): void =>
    reporter.notify({ ...notice, message: redact(notice.message) });
  // Metrics use this to tell which client a stream's `notify` belongs to.
  noticesBehind.set(notify, reporter.notices$);
  const inform = (message: string): void => notify({ type: 'info', stream: 'endpoints', message });

  /**
   * Ranks the endpoints again and updates the client's status, after one of them reported `latest`.
   */
  function update(latest: Status): void {
    const ranked = members.toSorted(byHealth);
    const status = statusOf(ranked, latest);
    // A socket turns idle once its streams have ended, which must not hide why they did.
    const staysFailed = shown.state === 'failed' && status.state === 'idle';
    const isSame = status === shown || (status.state === 'idle' && shown.state === 'idle');
    if (!isSame && !staysFailed) {
      shown = status;
      reporter.setStatus(status);
    }
    // Reporting runs user code, which may have changed the order again.
    ranking$.next(members.toSorted(byHealth));
  }

  /** Marks an endpoint as demoted. The only endpoint never is. */
  function markDemoted(member: PoolMember, reason: string): void {
    if (members.length === 1) return;
    if (member.demotedAt === undefined) {
      member.demotions++;
      inform(`passing over ${member.host()}, which ${reason}`);
    }
    // The ranking sorts by this time, so it must be later than any other, even within a millisecond.
    const lastDemotedAt = Math.max(...members.map(({ demotedAt }) => demotedAt ?? 0));
    member.demotedAt = Math.max(Date.now(), lastDemotedAt + 1);
  }

  function onStatus(member: PoolMember, status: Status): void {
    if (status.state === 'closed') return;
    member.status = status;
    if (status.state === 'open') {
      member.linkError = undefined;
      member.hasFailed = false;
    } else if ('error' in status) {
      member.linkError = status.error;
      if (status.state === 'failed') member.hasFailed = true;
      markDemoted(member, `failed: ${status.error.message}`);
    }
    update(status);
  }

  function forgetFailures(): void {
    for (const member of members) member.hasFailed = false;
    ranking$.next(members.toSorted(byHealth));
  }

  for (const member of members) {
    member.socket.status$.subscribe((status) => onStatus(member, status));
    member.socket.notices$.subscribe(notify);
  }

  return {
    options,
    members,
    monitors: 0,
    status$: reporter.status$,
    notices$: reporter.notices$,
    closed$: reporter.closed$,
    ranking$,
    ranking: () => ranking$.value,
    notify,
    inform,
    redact,
    forgetFailures,
    demote(member, reason) {
      markDemoted(member, reason);
      update(shown);
    },
    restore(member) {
      member.demotedAt = undefined;
      member.refusals = 0;
      inform(`${member.host()} is in use again`);
      update(shown);
    },
    close() {
      reporter.close();
      for (const { socket } of members) socket.close();
    },
  };
}
