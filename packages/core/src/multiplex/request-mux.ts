import { Observable, type Subscriber, Subscription } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { decodeFailure } from '../codecs/codec.js';
import { asMillraceError, type ErrorCode, MillraceError } from '../errors.js';
import { createFifo } from '../flow/fifo.js';
import { subscribeWithin } from '../operators/subscribe-within.js';
import { probes } from '../probes.js';
import type { Connection } from '../socket/connection.js';
import type { Socket } from '../socket/create-socket.js';
import { after, type Timer } from '../timers.js';
import type { RequestMux, RequestMuxOptions, RequestSpec } from './request-options.js';

interface Call<M> {
  readonly spec: RequestSpec<M, unknown>;
  /** Closed once the call has settled or been cancelled. */
  readonly subscriber: Subscriber<unknown>;
  readonly timer: Timer;
  /** Set while the call holds an in-flight slot. */
  id: number | undefined;
  sent: boolean;
  expired: boolean;
}

/** Matches replies to requests on one socket. Every request settles once, within its timeout. */
export function createRequestMux<M>(
  socket: Socket<M>,
  options: RequestMuxOptions<M>,
): RequestMux<M> {
  const { replyId, ordered, requestTimeoutMs = 30_000 } = options;
  const { maxInFlight = 1000, maxQueuedRequests = 100_000 } = options;
  requireAtLeast(1, { requestTimeoutMs, maxInFlight, maxQueuedRequests });

  const queue = createFifo<Call<M>>();
  /** A cancelled call stays here until its reply or timeout: the server is still counting it. */
  const inFlight = new Map<number, Call<M>>();
  let connection: Connection<M> | undefined;
  let stopReading: (() => void) | undefined;
  let hold: Subscription | undefined;
  let holders = 0;
  let lastId = 0;
  let lastHost: string | undefined;

  function fail(call: Call<M>, code: ErrorCode, what: string, cause?: MillraceError): void {
    const { spec, sent } = call;
    const fate = sent ? 'It was sent, so it may have taken effect.' : 'It was not sent.';
    const retryable = code !== 'CLOSED' && (!sent || spec.repeatable);
    call.subscriber.error(
      new MillraceError(code, `${spec.name} ${what}`, { sent, retryable, cause, hint: fate }),
    );
  }

  function freeSlot(call: Call<M>): void {
    if (call.id !== undefined) inFlight.delete(call.id);
    call.id = undefined;
  }

  function dispatch(call: Call<M>, live: Connection<M>): void {
    const id = (call.id = ++lastId);
    inFlight.set(id, call);
    try {
      live.send(call.spec.frame(id), () => {
        if (!call.subscriber.closed) return (call.sent = true);
        clearTimeout(call.timer);
        freeSlot(call);
        queueMicrotask(pump);
        return false;
      });
    } catch (error) {
      freeSlot(call);
      call.subscriber.error(
        asMillraceError(error, 'INVALID_ARGUMENT', call.spec.name, { sent: false }),
      );
    }
  }

  /** Only the oldest call counts, or a steady flow of new ones would excuse a dead link for ever. */
  function isServerBusy(): boolean {
    const oldest = inFlight.values().next().value;
    return !!oldest?.spec.blocking && oldest.sent && !oldest.expired;
  }

  function expire(call: Call<M>, timeoutMs: number): void {
    const what = `got no reply in ${timeoutMs} ms`;
    const stuck = options.dropOnTimeout && call.sent && call.id !== undefined && connection;
    call.expired = true;
    if (!ordered) freeSlot(call);
    fail(call, 'TIMEOUT', what);
    if (stuck)
      stuck.drop(new MillraceError('STALLED', `${call.spec.name} ${what}`, { retryable: true }));
    pump();
  }

  function hasRoom(): boolean {
    const isBlocked = inFlight.get(lastId)?.spec.exclusive;
    return !isBlocked && inFlight.size < maxInFlight;
  }

  function pump(): void {
    for (let call = queue.peek(); call; call = queue.peek()) {
      const cancelled = call.subscriber.closed;
      if (!cancelled && !(connection?.isOpen() && hasRoom())) break;
      queue.shift();
      if (!cancelled) dispatch(call, connection as Connection<M>);
    }
    // A consumer that awaits a reply must not be the reason that it is never read.
    if (inFlight.size) stopReading ??= connection?.keepReading(isServerBusy);
    else if (stopReading) {
      const stop = stopReading;
      stopReading = undefined;
      stop();
    }
  }

  function receive(message: M): void {
    const id = replyId(message);
    if (id == null) return;
    // `Number` would read `true` and `[1]` as 1, and throws on some objects.
    if (!ordered && (typeof id === 'object' || typeof id === 'boolean')) return;
    const call = ordered ? inFlight.values().next().value : inFlight.get(Number(id));
    if (!call) return;
    clearTimeout(call.timer);
    freeSlot(call);
    const { subscriber } = call;
    try {
      if (!subscriber.closed) subscriber.next(call.spec.read(message));
      subscriber.complete();
    } catch (error) {
      subscriber.error(socket.redact(Object.assign(decodeFailure(error), { sent: true })));
    }
    pump();
  }

  /** Takes every unsettled call out of the mux, oldest first. */
  function takeAll(): Call<M>[] {
    const calls = [...inFlight.values(), ...queue.drain()];
    for (const call of calls) {
      freeSlot(call);
      if (call.subscriber.closed) clearTimeout(call.timer);
    }
    return calls.filter((call) => !call.subscriber.closed);
  }

  function lose(lost: Connection<M>): void {
    connection = stopReading = undefined;
    const survives = ({ spec, sent }: Call<M>): boolean =>
      !spec.connection && (!sent || !!spec.repeatable);
    const calls = takeAll();
    // Survivors go first, since a failure runs user code that may make new requests.
    calls.filter(survives).forEach(queue.push);
    for (const call of calls) {
      if (!survives(call)) fail(call, 'DISCONNECTED', 'was cut off', lost.error());
    }
  }

  function adopt(next: Connection<M>): void {
    if (next === connection) return;
    connection = next;
    lastHost = next.host;
    next.messages$.subscribe({ next: receive, complete: () => lose(next) });
    pump();
  }

  function holdSocket(): void {
    const own = (hold = new Subscription());
    const abandon = (settle: (call: Call<M>) => void): void => {
      hold = undefined;
      takeAll().forEach(settle);
    };
    subscribeWithin(own, socket.connections$, {
      next: adopt,
      complete: () => abandon(failClosed),
      error: (error: MillraceError) =>
        abandon((call) => call.subscriber.error(withSent(error, call.sent))),
    });
  }

  const failClosed = (call: Call<M>): void => fail(call, 'CLOSED', 'ended with its client');
  socket.closed$.subscribe(() => {
    for (const call of takeAll()) {
      // Tied calls serve streams, which complete rather than fail.
      if (call.spec.connection) call.subscriber.complete();
      else failClosed(call);
    }
  });

  const send = <R>(spec: RequestSpec<M, R>): Observable<R> =>
    new Observable<R>((subscriber) => {
      if (subscriber.closed) return;
      const { timeoutMs = requestTimeoutMs, connection: tied } = spec;
      if (queue.size() >= maxQueuedRequests) {
        throw new MillraceError('LIMIT_EXCEEDED', `${maxQueuedRequests} requests are queued`, {
          sent: false,
          hint: 'Make fewer at once or raise `maxQueuedRequests`.',
        });
      }
      const timer = after(timeoutMs, () => expire(call, timeoutMs));
      const call: Call<M> = { spec, subscriber, timer, id: undefined, sent: false, expired: false };
      if (!tied) holders++;
      subscriber.add(() => {
        if (call.id === undefined) clearTimeout(timer);
        if (tied || --holders) return;
        hold?.unsubscribe();
        hold = undefined;
      });

      if (tied && !tied.isOpen()) fail(call, 'DISCONNECTED', 'was cut off', tied.error());
      else {
        queue.push(call);
        if (tied) adopt(tied);
        else if (!hold) holdSocket();
        pump();
      }
    });

  function request<R>(spec: RequestSpec<M, R>): Observable<R> {
    const reply$ = send(spec);
    return probes.current?.timeCall(reply$, () => [socket.redact(spec.name), lastHost]) ?? reply$;
  }

  return { request };
}

/** A copy of the socket's error for one request, since each has its own `sent`. */
function withSent(error: MillraceError, sent: boolean): MillraceError {
  const copy = new MillraceError(error.code, error.message, { cause: error.cause });
  return Object.assign(copy, error, { sent });
}
