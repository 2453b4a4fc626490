import type { Observable } from 'rxjs';
import type { MillraceError } from '../errors.js';

/** One physical connection, from the end of its handshake to its loss. */
export interface Connection<T = unknown> {
  readonly host: string;
  /** Completes when the connection ends, for any reason. Subscribing does not keep it open. */
  readonly messages$: Observable<T>;
  readonly isOpen: () => boolean;
  /** Whether reading is paused for a slow consumer, now and on each change. If absent, it never is. */
  readonly paused$?: Observable<boolean> | undefined;
  /** Why it ended, unless it is open or was released on purpose. */
  readonly error: () => MillraceError | undefined;
  /**
   * Queues a frame that is forgotten if this connection ends first. `beforeWrite` runs as the
   * frame leaves the queue, and withdraws it by returning `false`.
   */
  readonly send: (value: unknown, beforeWrite?: () => boolean) => void;
  /** Ends the connection with `error`. The socket reconnects if that is `retryable`. */
  readonly drop: (error: MillraceError) => void;
  /**
   * Keeps slow consumers from pausing the connection until the returned function is called. Use it
   * while a reply is expected. While `isBusy` returns `true`, silence is not taken for a dead link.
   */
  readonly keepReading: (isBusy: () => boolean) => () => void;
}
