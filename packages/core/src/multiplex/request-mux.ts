import { Observable, type Subscriber } from 'rxjs';
import { requireAtLeast } from '../arguments.js';
import { MillraceError } from '../errors.js';
import { probes } from '../probes.js';
import type { Socket } from '../socket/create-socket.js';
import { after } from '../timers.js';
import { type Call, failAsClosed, failAsCutOff, failWithSocketError } from './call.js';
import { createInFlightCalls } from './in-flight.js';
import { createRefCount } from './ref-count.js';
import type { RequestMux, RequestMuxOptions, RequestSpec } from './request-options.js';
import { createRequestQueue } from './request-queue.js';

/** Matches replies to requests on one socket. Every request settles once, within its timeout. */
export function createRequestMux<M>(
  socket: Socket<M>,
  options: RequestMuxOptions<M>,
): RequestMux<M> {
  const { requestTimeoutMs = 30_000, maxInFlight = 1000, maxQueuedRequests = 100_000 } = options;
  requireAtLeast(1, { requestTimeoutMs, maxInFlight, maxQueuedRequests });

  const inFlight = createInFlightCalls<M>(maxInFlight, options.ordered);
  const queue = createRequestQueue(inFlight, options, socket.redact);

  /** Keeps the socket connected for the calls that are not tied to one connection. */
  const socketUsers = createRefCount(socket.connections$, {
    next: queue.useConnection,
    complete: () => queue.takeAll().forEach(failAsClosed),
    error(error: MillraceError) {
      for (const call of queue.takeAll()) failWithSocketError(call, error);
    },
  });

  socket.closed$.subscribe(() => {
    for (const call of queue.takeAll()) {
      // A call that is tied to a connection serves a stream, and streams complete at `close()`.
      if (call.spec.connection) call.subscriber.complete();
      else failAsClosed(call);
    }
  });

  function startCall(spec: RequestSpec<M, unknown>, subscriber: Subscriber<unknown>): void {
    // Operators such as `withLatestFrom` subscribe even when they have already ended.
    if (subscriber.closed) return;
    if (queue.size() >= maxQueuedRequests) throw tooManyQueued(maxQueuedRequests);

    const { timeoutMs = requestTimeoutMs, connection: tiedTo } = spec;
    const timer = after(timeoutMs, () => queue.timeOut(call, timeoutMs));
    const call: Call<M> = { spec, subscriber, timer, id: undefined, sent: false, timedOut: false };
    subscriber.add(() => {
      // A call in flight keeps its timer, which frees its place if the server never answers.
      if (call.id === undefined) clearTimeout(timer);
      if (!tiedTo) socketUsers.release();
    });

    if (tiedTo && !tiedTo.isOpen()) {
      failAsCutOff(call, tiedTo.error());
      return;
    }
    queue.push(call);
    // A tied call does not subscribe to the socket, so it must bring its connection to the queue.
    if (tiedTo) queue.useConnection(tiedTo);
    else socketUsers.retain();
    queue.flush();
  }

  function request<R>(spec: RequestSpec<M, R>): Observable<R> {
    const reply$ = new Observable<R>((subscriber) => startCall(spec, subscriber));
    if (!probes.current) return reply$;
    return probes.current.timeCall(reply$, () => [socket.redact(spec.name), queue.host()]);
  }

  return { request };
}

function tooManyQueued(maxQueuedRequests: number): MillraceError {
  return new MillraceError('LIMIT_EXCEEDED', `${maxQueuedRequests} requests are queued`, {
    sent: false,
    hint: 'Make fewer at once or raise `maxQueuedRequests`.',
  });
}
