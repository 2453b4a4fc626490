import type { Counter, Meter } from '@opentelemetry/api';
import { finalize, type Subscription } from 'rxjs';
import type { Client, Notice, Status } from '../client.js';
import { type Reading, report, sum } from './totals.js';

const STATES = ['idle', 'connecting', 'open', 'reconnecting', 'failed'] as const;

type Observed = Pick<Client, 'notices$'> & Partial<Client>;

/** Gives the function that reports one client's status and notices. */
export function measureClients(
  meter: Meter,
  lifetime: Subscription,
): (observed: Observed, client: string) => void {
  const counter = (name: string, description: string): Counter =>
    meter.createCounter(`millrace.${name}`, { description });
  const reconnects = counter('reconnects', 'Times that a link was lost or could not be made');
  const noticeCounters: Partial<Record<Notice['type'], Counter>> = {
    gap: counter('gaps', 'Places where records may be missing'),
    reorg: counter('reorgs', 'Times that delivered blocks left the chain'),
    correction: counter('corrections', 'Times that an audit changed delivered records'),
    'bad-frame': counter('bad_frames', 'Frames or records that could not be read'),
    dropped: counter('dropped', 'Items that a bounded queue discarded'),
  };

  const open = new Map<Observed, { client: string; status: Status }>();
  /** A gauge keeps its last value, so the name of a closed client must go on reading 0. */
  const names = new Set<string>();
  const states = meter.createObservableGauge('millrace.state', {
    description: 'Clients in each state',
  });
  report(states, lifetime, sum, readStates);

  function readStates(): Reading[] {
    const readings: Reading[] = [];
    for (const client of names) {
      for (const state of STATES) readings.push([{ client, state }, 0]);
    }
    for (const { client, status } of open.values()) {
      readings.push([{ client, state: status.state }, 1]);
    }
    return readings;
  }

  return (observed, client) => {
    function onStatus(status: Status): void {
      if (status.state === 'reconnecting') reconnects.add(1, { client });
      names.add(client);
      open.set(observed, { client, status });
    }
    function onNotice(notice: Notice): void {
      const count = notice.type === 'dropped' ? notice.count : 1;
      noticeCounters[notice.type]?.add(count, { client, stream: notice.stream });
    }

    const status$ = observed.status$?.pipe(finalize(() => open.delete(observed)));
    lifetime.add(status$?.subscribe(onStatus));
    lifetime.add(observed.notices$.subscribe(onNotice));
  };
}
