import {
  createRequestMux,
  decodeValue,
  MillraceError,
  type RequestSpec,
  type Socket,
  stringifyJson,
} from '@millrace/core';
import { requireAtLeast, requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { catchError, EMPTY, mergeMap, Observable, switchMap, take } from 'rxjs';
import { type HubFrame, type HubState, progressIn, type Reply } from './frames.js';
import type { Link, Session } from './session.js';
import type { SignalRRequestOptions, HubCall, SignalROptions } from './types.js';

export interface Calls {
  readonly request: <T = unknown>(
    method: string,
    args?: readonly unknown[],
    options?: SignalRRequestOptions<T>,
  ) => Observable<T>;
  /** Calls within one session, again if a link is lost first. It does not keep the socket open. */
  readonly callIn: (session: Session, call: HubCall) => Observable<unknown>;
  readonly keepState: (changes: HubState | undefined) => void;
}

/** Throws for a malformed call, and gives it with its defaults. */
export function checkCall(call: HubCall): HubCall {
  if (typeof call !== 'object') {
    throw new MillraceError('INVALID_ARGUMENT', 'A call must be given as { method, args }');
  }
  const { method, args = [], codec } = call;
  const name = requireText('method', method);
  if (Array.isArray(args)) return { method: name, args, codec };
  throw new MillraceError('INVALID_ARGUMENT', `The arguments of ${name} must be an array`);
}

export function createCalls(socket: Socket<HubFrame>, options: SignalROptions): Calls {
  const { hub, maxCallBytes = 65_536, requestTimeoutMs, maxInFlight, maxQueuedRequests } = options;
  let state: HubState | undefined;
  const keepState = (changes: HubState | undefined): void => {
    if (changes) state = { ...state, ...changes };
  };
  const mux = createRequestMux(socket, {
    ...{ requestTimeoutMs, maxInFlight, maxQueuedRequests },
    replyId(frame) {
      if (frame.kind !== 'reply') return undefined;
      keepState(frame.state);
      return frame.id;
    },
  });

  const reports$ = socket.connections$.pipe(
    switchMap((link) => link.messages$),
    mergeMap(progressIn),
  );

  function specOf({
    method,
    args = [],
    codec = c.unknown,
  }: HubCall): RequestSpec<HubFrame, unknown> {
    return {
      name: method,
      frame(id) {
        const text = stringifyJson({ H: hub, M: method, A: args, I: id, S: state });
        if (new TextEncoder().encode(text).length <= maxCallBytes) return text;
        throw new MillraceError('LIMIT_EXCEEDED', `${method} is over ${maxCallBytes} bytes`, {
          sent: false,
          hint: "Raise `maxCallBytes` if the server's limit is higher.",
        });
      },
      read(reply) {
        const { failure, result } = reply as Reply;
        if (!failure) return decodeValue(codec, result);
        throw new MillraceError('SERVER_ERROR', `${method} failed`, {
          serverMessage: failure.message,
          serverCode: failure.isHubException ? 'HubException' : undefined,
          data: failure.data,
        });
      },
    };
  }

  function request<T>(
    method: string,
    args: readonly unknown[] = [],
    { codec, repeatable, timeoutMs, onProgress }: SignalRRequestOptions<T> = {},
  ): Observable<T> {
    requireAtLeast(1, { timeoutMs });
    const call = checkCall({ method, args, codec });
    const spec = { ...specOf(call), repeatable, timeoutMs } as RequestSpec<HubFrame, T>;
    if (!onProgress) return mux.request(spec);
    return new Observable<T>((subscriber) => {
      let sentId: number | undefined;
      const reports = reports$.subscribe({
        next({ id, data }) {
          if (id === sentId) onProgress(data);
        },
        // The call itself reports the socket's failure.
        error: () => undefined,
      });
      subscriber.add(reports);
      function frame(id: number): unknown {
        sentId = id;
        return spec.frame(id);
      }
      return mux.request({ ...spec, frame }).subscribe(subscriber);
    });
  }

  const callOn = (link: Link, call: HubCall): Observable<unknown> =>
    mux.request({ ...specOf(call), repeatable: true, connection: link }).pipe(
      catchError((error: unknown) => {
        if (link.isOpen()) throw error;
        return EMPTY;
      }),
    );

  return {
    request,
    keepState,
    callIn: (session, call) =>
      session.links$.pipe(
        switchMap((link) => callOn(link, call)),
        take(1),
      ),
  };
}
