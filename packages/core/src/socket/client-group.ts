import type { Client, Status } from '../client.js';
import type { Socket } from './create-socket.js';
import { type ClientHandle, createReporter } from './reporter.js';

/** Several sockets presented as one client. */
export interface ClientGroup extends ClientHandle {
  /** Adds a member, which leaves when it is closed. Closing the group closes every member. */
  readonly add: <C extends Client>(member: C) => C;
}

/** The group shows the first of these that any member is in. */
const PRECEDENCE = ['reconnecting', 'connecting', 'open', 'failed'] as const;

function statusOfGroup(statuses: readonly Status[]): Status {
  for (const state of PRECEDENCE) {
    const status = statuses.find((candidate) => candidate.state === state);
    if (status) return status;
  }
  return { state: 'idle' };
}

/** A new attempt or error is news even in the same state. One more open member is not. */
function isNews(status: Status, shown: Status): boolean {
  if (status.state !== shown.state) return true;
  return status !== shown && ('error' in status || 'attempt' in status);
}

export function createClientGroup(): ClientGroup {
  const { isClosed, setStatus, ...reporter } = createReporter();
  const members = new Map<Client, Status>();
  let shown: Status = { state: 'idle' };

  function update(): void {
    const status = statusOfGroup([...members.values()]);
    if (!isNews(status, shown)) return;
    shown = status;
    setStatus(status);
  }

  return {
    ...reporter,
    notify(notice) {
      // A provider's notice can quote a frame, and only its sockets know the credentials.
      let { message } = notice;
      for (const member of members.keys()) {
        message = (member as Partial<Socket>).redact?.(message) ?? message;
      }
      reporter.notify({ ...notice, message });
    },
    add(member) {
      if (isClosed()) member.close();
      member.notices$.subscribe(reporter.notify);
      member.status$.subscribe((status) => {
        if (status.state === 'closed') members.delete(member);
        else members.set(member, status);
        update();
      });
      return member;
    },
    close() {
      reporter.close();
      for (const member of [...members.keys()]) member.close();
    },
  };
}
