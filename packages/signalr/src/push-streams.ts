// The streams of the generic client. A push does not say which call asked for it, so each stream is
// a route of its own, and gets every push of its method.
import {
  type AnyCodec,
  type Codec,
  decodeValue,
  type GapPolicy,
  stringifyJson,
} from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { reportGap } from '@millrace/core/provider';
import { catchError, concat, EMPTY, filter, finalize, Observable, Subject, takeUntil } from 'rxjs';
import { checkCall } from './calls.js';
import type { Hub } from './hub.js';
import type { Listener, Listeners } from './listeners.js';
import { type Session, SKIPPED } from './session.js';
import type { HubCall, PushOptions } from './types.js';

/** Makes the stream of one method, given in lower case, or with `undefined` of every push. */
export type PushStream = <T>(
  name: string,
  method: string | undefined,
  options: PushOptions<T>,
) => Observable<T>;

/** Equal calls have equal keys. */
function keyOf(call: HubCall | undefined): string {
  return call ? stringifyJson([call.method.toLowerCase(), call.args]) : '';
}

/** Lets the marker of a possible gap pass a stream's codec, so that it keeps its place in order. */
function allowingSkipped<T>(codec: AnyCodec<T>, name: string): Codec<T | typeof SKIPPED> {
  return c.codec(codec.name ?? name, (input) =>
    input === SKIPPED ? SKIPPED : decodeValue(codec, input),
  );
}

export function createPushStreams(
  hub: Hub,
  listeners: Listeners,
  defaultOnGap: GapPolicy | undefined,
): PushStream {
  /** The `unsubscribe` calls that are under way, by key. Each completes when its call is over. */
  const unsubscribing = new Map<string, Subject<never>>();

  /** Emits the stream's route and makes its `subscribe` call. It errors if that call ever fails. */
  function join(session: Session, listener: Listener, call?: HubCall): Observable<number> {
    return new Observable((subscriber) => {
      const route = listeners.add(listener);
      subscriber.add(() => listeners.remove(route));
      // Listening starts before the call, since a hub may push before it answers.
      subscriber.next(route);
      if (!call || subscriber.closed) return undefined;

      const left$ = new Subject<void>();
      subscriber.add(() => left$.next());
      // The session may repeat the call after a resume, so it reports to this stream by itself.
      const call$ = hub.callIn(session, call).pipe(
        takeUntil(left$),
        catchError((error: unknown) => {
          subscriber.error(error);
          return EMPTY;
        }),
      );
      subscriber.add(session.rememberSubscribeCall(call$));
      return call$.subscribe();
    });
  }

  /** Makes an `unsubscribe` call, and lists it in `unsubscribing` until it is over. */
  function leave(session: Session, call: HubCall, key: string): Observable<unknown> {
    const over$ = new Subject<never>();
    unsubscribing.set(key, over$);
    return hub.callIn(session, call).pipe(
      session.trackUnsubscribeCall(),
      finalize(() => {
        unsubscribing.delete(key);
        // If the session has ended, a stream that waits will join the next one instead.
        if (session.isOpen()) over$.complete();
      }),
    );
  }

  return <T>(name: string, method: string | undefined, options: PushOptions<T>) => {
    const { codec = c.unknown as Codec<T>, idleTimeoutMs, onGap = defaultOnGap } = options;
    const subscribe = options.subscribe && checkCall(options.subscribe);
    const unsubscribe = options.unsubscribe && checkCall(options.unsubscribe);
    const unsubscribeKey = keyOf(unsubscribe);

    /** A filter that passes each value, and reports a gap in place of the marker. */
    function reportIfSkipped(value: T | typeof SKIPPED): value is T {
      if (value !== SKIPPED) return true;
      const message = 'the server may have dropped pushes during the interruption';
      reportGap({ stream: name, message }, hub.notify, onGap);
      return false;
    }

    return hub.stream<T | typeof SKIPPED, T>({
      name,
      idleTimeoutMs,
      onGap,
      key: [method, keyOf(subscribe), unsubscribeKey, codec, subscribe?.codec],
      codec: allowingSkipped(codec, name),
      transform: (values$) => values$.pipe(filter(reportIfSkipped)),
      open(session) {
        // A stream that returns while its `unsubscribe` call is under way waits for the answer.
        // Otherwise it would get the last pushes from before it left, and then a hole.
        const hasLeft$ = unsubscribing.get(unsubscribeKey) ?? EMPTY;
        return concat(hasLeft$, join(session as Session, { method, unsubscribeKey }, subscribe));
      },
      close(_route, session) {
        if (!unsubscribe || listeners.hasUnsubscribeKey(unsubscribeKey)) return undefined;
        return leave(session as Session, unsubscribe, unsubscribeKey);
      },
    });
  };
}
