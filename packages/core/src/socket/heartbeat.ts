import { catchError, map, Observable, throwError, timeout } from 'rxjs';
import { asMillraceError, MillraceError } from '../errors.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import type { FrameMeter } from './frame-meter.js';
import { watchLiveness } from './liveness.js';
import type { Handshake, HeartbeatOptions } from './options.js';
import type { Outbox } from './outbox.js';
import type { ReadControl } from './read-control.js';
import { resolve } from './target.js';
import type { Wire } from './transport.js';

/** How long `heartbeat.message` may take. Without a limit, a dead link could go unnoticed. */
const MESSAGE_TIMEOUT_MS = 10_000;

/** The heartbeat of one connection: it chooses how to probe, and `liveness.ts` chooses when. */
export interface Heartbeat {
  readonly expectKeepAlive: Handshake<unknown>['expectKeepAlive'];
  /** Watches the link while it is subscribed to. Errors if the link is dead or cannot be probed. */
  readonly failure$: Observable<never>;
}

interface WatchedLink {
  readonly host: string;
  readonly wire: Wire;
  readonly outbox: Outbox;
  readonly meter: FrameMeter;
  readonly reading: ReadControl;
}

export function createHeartbeat(
  options: HeartbeatOptions | false = {},
  { host, wire, outbox, meter, reading }: WatchedLink,
): Heartbeat {
  /** The timing that replaces the options, once the server has promised keep-alive frames. */
  let keepAlive: HeartbeatOptions | undefined;

  const failure$ = new Observable<never>((subscriber) => {
    if (!options) return;
    const { message } = options;
    const fail = (error: unknown): void => subscriber.error(error);

    function probe(onSent: () => void): void {
      if (keepAlive) {
        // The server sends unasked, so there is nothing to do but wait.
        onSent();
      } else if (message) {
        subscribeWithin(subscriber, sendMessage(message, outbox, onSent), { error: fail });
      } else {
        // The wait starts first, so that its timer is cleared if the ping ends the connection.
        onSent();
        wire.ping?.();
      }
    }

    return watchLiveness(keepAlive ?? options, {
      probe,
      activity: () => meter.framesIn() + (wire.bytesRead?.() ?? 0),
      isExcused: () => reading.isPaused() || reading.isServerBusy(),
      onStall: (silentMs) => fail(stalled(host, silentMs)),
    });
  });

  return {
    failure$,
    expectKeepAlive(withinMs) {
      // No probe is sent between these two waits, so only their sum matters.
      keepAlive = { intervalMs: withinMs / 2, timeoutMs: withinMs / 2 };
    },
  };
}

/** Sends what `heartbeat.message` gives, and calls `onSent` as that frame leaves the queue. */
function sendMessage(message: () => unknown, outbox: Outbox, onSent: () => void): Observable<void> {
  function beforeWrite(): boolean {
    onSent();
    return true;
  }
  return resolve(message).pipe(
    timeout({ first: MESSAGE_TIMEOUT_MS, with: () => throwError(messageTimedOut) }),
    map((frame) => outbox.sendProbe(frame, beforeWrite)),
    catchError((error: unknown) => {
      throw asMillraceError(error, 'INVALID_ARGUMENT', 'heartbeat.message failed');
    }),
  );
}

function messageTimedOut(): MillraceError {
  const summary = `heartbeat.message gave nothing in ${MESSAGE_TIMEOUT_MS} ms`;
  return new MillraceError('TIMEOUT', summary, { retryable: true });
}

function stalled(host: string, silentMs: number): MillraceError {
  return new MillraceError('STALLED', `${host} was silent for ${silentMs} ms`, { retryable: true });
}
