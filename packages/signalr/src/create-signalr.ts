import { type Client, type Codec, decodeValue, stringifyJson } from '@millrace/core';
import { reportGap, requireOptions, requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { catchError, concat, EMPTY, filter, finalize, Observable, Subject, takeUntil } from 'rxjs';
import { checkCall } from './calls.js';
import { createHub } from './hub.js';
import { type Session, SKIPPED } from './session.js';
import type { SignalRRequestOptions, HubCall, Push, PushOptions, SignalROptions } from './types.js';

/** Method names are matched in any letter case. Malformed arguments throw. */
export interface SignalR extends Client {
  /** Every push of the hub, whatever its method. */
  readonly pushes$: Observable<Push>;
  /** The arguments of each push to `method`. Equal streams share one subscription. */
  readonly stream: <T = unknown[]>(method: string, options?: PushOptions<T>) => Observable<T>;
  /** Calls a hub method. Cold: sent on subscribe. Emits its result, `undefined` if it has none. */
  readonly request: <T = unknown>(
    method: string,
    args?: readonly unknown[],
    options?: SignalRRequestOptions<T>,
  ) => Observable<T>;
}

/** One open stream. Pushes say nothing of who asked for them, so each stream is its own route. */
interface Listener {
  /** In lower case. Absent for `pushes$`. */
  readonly method: string | undefined;
  /** Its `unsubscribe` call, which must wait until no other stream has the same. */
  readonly leaveKey: string;
}

/** A client of one classic ASP.NET SignalR hub. It does no I/O until something is subscribed to. */
export function createSignalR(options: SignalROptions): SignalR {
  requireOptions(options, 'url, hub');
  const listeners = new Map<number, Listener>();
  /** Each completes once its `unsubscribe` call is over. */
  const leavings = new Map<string, Subject<never>>();
  let lastId = 0;

  const hub = createHub(options, {
    push(push, deliver) {
      const pushed = push.method.toLowerCase();
      for (const [id, { method }] of [...listeners]) {
        if (method === undefined) deliver(id, push);
        else if (method === pushed) deliver(id, push.args);
      }
    },
    skipped(deliver) {
      for (const id of [...listeners.keys()]) deliver(id, SKIPPED);
    },
  });

  const keyOf = (call: HubCall | undefined): string =>
    call ? stringifyJson([call.method.toLowerCase(), call.args]) : '';

  function listen<T>(name: string, method: string | undefined, own: PushOptions<T>): Observable<T> {
    const { codec = c.unknown as Codec<T>, idleTimeoutMs, onGap = options.onGap } = own;
    const subscribe = own.subscribe && checkCall(own.subscribe);
    const unsubscribe = own.unsubscribe && checkCall(own.unsubscribe);
    const leaveKey = keyOf(unsubscribe);

    function isRecord(value: T | typeof SKIPPED): value is T {
      if (value !== SKIPPED) return true;
      const message = 'the server may have dropped pushes during the interruption';
      reportGap({ stream: name, message }, hub.notify, onGap);
      return false;
    }

    const join = (session: Session): Observable<number> =>
      new Observable((subscriber) => {
        const id = ++lastId;
        listeners.set(id, { method, leaveKey });
        subscriber.add(() => listeners.delete(id));
        // Listening starts before the call, since a hub may push before it answers.
        subscriber.next(id);
        if (!subscribe || subscriber.closed) return undefined;
        const left$ = new Subject<void>();
        subscriber.add(() => left$.next());
        const call$ = hub.callIn(session, subscribe).pipe(
          takeUntil(left$),
          catchError((error: unknown) => {
            subscriber.error(error);
            return EMPTY;
          }),
        );
        subscriber.add(session.keep(call$));
        return call$.subscribe();
      });

    function leave(session: Session, call: HubCall): Observable<unknown> {
      const over$ = new Subject<never>();
      leavings.set(leaveKey, over$);
      return hub.callIn(session, call).pipe(
        session.whileLeaving(),
        finalize(() => {
          leavings.delete(leaveKey);
          if (session.isOpen()) over$.complete();
        }),
      );
    }

    return hub.stream<T | typeof SKIPPED, T>({
      ...{ name, idleTimeoutMs, onGap },
      key: [method, keyOf(subscribe), leaveKey, codec, subscribe?.codec],
      codec: c.codec(codec.name ?? name, (input) =>
        input === SKIPPED ? SKIPPED : decodeValue(codec, input),
      ),
      transform: (values$) => values$.pipe(filter(isRecord)),
      // Pushes for a stream that has left would be followed by a hole, so they are let pass first.
      open: (session) => concat(leavings.get(leaveKey) ?? EMPTY, join(session as Session)),
      close(_, session) {
        const isNeeded = [...listeners.values()].some((other) => other.leaveKey === leaveKey);
        return unsubscribe && !isNeeded ? leave(session as Session, unsubscribe) : undefined;
      },
    });
  }

  return {
    ...hub.client,
    request: hub.request,
    pushes$: listen<Push>('pushes', undefined, {}),
    stream(method, own = {}) {
      const name = requireText('method', method);
      return listen(name, name.toLowerCase(), own);
    },
  };
}
