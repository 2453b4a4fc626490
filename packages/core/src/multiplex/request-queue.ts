import { decodeFailure } from '../codecs/codec.js';
import { asMillraceError, MillraceError } from '../errors.js';
import { createFifo } from '../flow/fifo.js';
import type { Connection } from '../socket/connection.js';
import type { Socket } from '../socket/create-socket.js';
import { type Call, failAsCutOff, failCall, survivesReconnect } from './call.js';
import type { InFlightCalls } from './in-flight.js';
import type { RequestMuxOptions } from './request-options.js';

/** Sends calls in order as there is room for them in flight, and settles them with their replies. */
export interface RequestQueue<M> {
  /** How many calls are waiting to be sent. */
  readonly size: () => number;
  readonly push: (call: Call<M>) => void;
  /** Sends as many waiting calls as the connection and the in-flight limit allow. */
  readonly flush: () => void;
  /** Sends on this connection from now on, until it ends. */
  readonly useConnection: (connection: Connection<M>) => void;
  readonly timeOut: (call: Call<M>, timeoutMs: number) => void;
  /** Removes every call, waiting or in flight. Returns those that are unsettled, oldest first. */
  readonly takeAll: () => Call<M>[];
  /** The host of the latest connection, if there has been one. */
  readonly host: () => string | undefined;
}

export function createRequestQueue<M>(
  inFlight: InFlightCalls<M>,
  { replyId, ordered, dropOnTimeout }: RequestMuxOptions<M>,
  redact: Socket['redact'],
): RequestQueue<M> {
  const waiting = createFifo<Call<M>>();
  let connection: Connection<M> | undefined;
  let host: string | undefined;
  /** Set while calls in flight keep slow consumers from pausing the connection. */
  let allowPausing: (() => void) | undefined;

  function flush(): void {
    while (waiting.size() > 0) {
      const call = waiting.peek() as Call<M>;
      if (call.subscriber.closed) {
        waiting.shift();
      } else if (connection?.isOpen() && inFlight.hasRoom()) {
        waiting.shift();
        sendCall(call, connection, inFlight, flush);
      } else {
        break;
      }
    }
    keepReadingForReplies();
  }

  /** A consumer that awaits a reply must not be the reason that the reply is never read. */
  function keepReadingForReplies(): void {
    if (inFlight.isEmpty()) {
      const allow = allowPausing;
      allowPausing = undefined;
      allow?.();
    } else {
      allowPausing ??= connection?.keepReading(inFlight.isServerBusy);
    }
  }

  function onMessage(message: M): void {
    const call = inFlight.answeredBy(replyId(message));
    if (!call) return;
    clearTimeout(call.timer);
    inFlight.remove(call);
    settleWithReply(call, message, redact);
    flush();
  }

  function timeOut(call: Call<M>, timeoutMs: number): void {
    const what = `got no reply in ${timeoutMs} ms`;
    const awaitsReply = call.sent && call.id !== undefined;
    // This is decided first, since failing the call runs user code, which may change the connection.
    const connectionToDrop = dropOnTimeout && awaitsReply ? connection : undefined;
    call.timedOut = true;
    // An ordered call keeps its place, or its late reply would be taken for the next call's.
    if (!ordered) inFlight.remove(call);
    failCall(call, 'TIMEOUT', what);
    connectionToDrop?.drop(
      new MillraceError('STALLED', `${call.spec.name} ${what}`, { retryable: true }),
    );
    flush();
  }

  function takeAll(): Call<M>[] {
    const calls = [...inFlight.all(), ...waiting.drain()];
    for (const call of calls) {
      inFlight.remove(call);
      if (call.subscriber.closed) clearTimeout(call.timer);
    }
    return calls.filter((call) => !call.subscriber.closed);
  }

  function onConnectionLost(lost: Connection<M>): void {
    connection = undefined;
    allowPausing = undefined;
    const calls = takeAll();
    // Survivors are queued first, since a failure runs user code that may make new requests.
    calls.filter(survivesReconnect).forEach(waiting.push);
    for (const call of calls) {
      if (!survivesReconnect(call)) failAsCutOff(call, lost.error());
    }
  }

  function useConnection(next: Connection<M>): void {
    if (next === connection) return;
    connection = next;
    host = next.host;
    next.messages$.subscribe({ next: onMessage, complete: () => onConnectionLost(next) });
    flush();
  }

  return {
    size: waiting.size,
    push: waiting.push,
    host: () => host,
    flush,
    useConnection,
    timeOut,
    takeAll,
  };
}

/** Puts a call in flight. `onWithdrawn` is called if it is cancelled before its frame is written. */
function sendCall<M>(
  call: Call<M>,
  connection: Connection<M>,
  inFlight: InFlightCalls<M>,
  onWithdrawn: () => void,
): void {
  const id = inFlight.add(call);

  const beforeWrite = (): boolean => {
    if (call.subscriber.closed) {
      clearTimeout(call.timer);
      inFlight.remove(call);
      // The outbox is in the middle of writing, so further calls are given to it afterwards.
      queueMicrotask(onWithdrawn);
      return false;
    }
    call.sent = true;
    return true;
  };

  try {
    connection.send(call.spec.frame(id), beforeWrite);
  } catch (error) {
    inFlight.remove(call);
    call.subscriber.error(
      asMillraceError(error, 'INVALID_ARGUMENT', call.spec.name, { sent: false }),
    );
  }
}

function settleWithReply<M>(
  { spec, subscriber }: Call<M>,
  reply: M,
  redact: Socket['redact'],
): void {
  if (subscriber.closed) return;
  try {
    subscriber.next(spec.read(reply));
    subscriber.complete();
  } catch (cause) {
    const error = Object.assign(decodeFailure(cause), { sent: true });
    subscriber.error(redact(error));
  }
}
