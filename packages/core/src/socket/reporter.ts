import { BehaviorSubject, defer, type Observable, of, ReplaySubject, Subject } from 'rxjs';
import type { Client, Notice, Status } from '../client.js';

/** A client as its provider sees it. */
export interface ClientHandle extends Client {
  /** Emits when `close()` is called, before anything is torn down, and to later subscribers. */
  readonly closed$: Observable<void>;
  /** Emits on `notices$`. */
  readonly notify: (notice: Notice) => void;
}

export interface Reporter extends ClientHandle {
  readonly isClosed: () => boolean;
  readonly setStatus: (status: Status) => void;
}

/** Makes a client's `status$`, `notices$` and `closed$`, and the `close` that ends them in order. */
export function createReporter(): Reporter {
  const status = new BehaviorSubject<Status>({ state: 'idle' });
  const notices = new Subject<Notice>();
  const closed = new ReplaySubject<void>(1);
  let isClosed = false;

  return {
    // A completed subject forgets its value, but a late subscriber must still learn the state.
    status$: defer(() => (isClosed ? of<Status>({ state: 'closed' }) : status)),
    notices$: notices.asObservable(),
    closed$: closed.asObservable(),
    isClosed: () => isClosed,
    notify: (notice) => notices.next(notice),
    setStatus(next) {
      if (!isClosed) status.next(next);
    },
    close() {
      if (isClosed) return;
      isClosed = true;
      closed.next();
      closed.complete();
      status.next({ state: 'closed' });
      status.complete();
      notices.complete();
    },
  };
}
