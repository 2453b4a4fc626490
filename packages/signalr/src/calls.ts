// Calls from the client to the hub's methods, matched to their replies by the request multiplexer.
import {
  createRequestMux,
  decodeValue,
  MillraceError,
  type RequestMux,
  type RequestSpec,
  type Socket,
  stringifyJson,
} from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireAtLeast, requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { catchError, EMPTY, mergeMap, Observable, switchMap, take } from 'rxjs';
import { type HubFrame, type HubState, type Progress, progressIn, type Reply } from './frames.js';
import type { Link, Session } from './session.js';
import type { SignalRRequestOptions, HubCall, SignalROptions } from './types.js';

export interface Calls {
  readonly request: <T = unknown>(
    method: string,
    args?: readonly unknown[],
    options?: SignalRRequestOptions<T>,
  ) => Observable<T>;
  /**
   * Makes a stream's own call within one session, and again on the next link if one is lost before
   * the reply. It does not keep the socket open.
   */
  readonly callIn: (session: Session, call: HubCall) => Observable<unknown>;
  /** Takes the changes that a push makes to the state which goes back with each call. */
  readonly updateState: (changes: HubState | undefined) => void;
}

/** Throws for a malformed call, and gives it with its defaults. */
export function checkCall(call: HubCall): HubCall {
  if (typeof call !== 'object') {
    throw invalidArgument('A call must be given as { method, args }');
  }
  const { method, args = [], codec } = call;
  const name = requireText('method', method);
  if (Array.isArray(args)) return { method: name, args, codec };
  throw invalidArgument(`The arguments of ${name} must be an array`);
}

function checkSize(method: string, text: string, maxCallBytes: number): void {
  if (new TextEncoder().encode(text).length <= maxCallBytes) return;
  throw new MillraceError('LIMIT_EXCEEDED', `${method} is over ${maxCallBytes} bytes`, {
    sent: false,
    hint: "Raise `maxCallBytes` if the server's limit is higher.",
  });
}

function readResult({ method, codec = c.unknown }: HubCall, { failure, result }: Reply): unknown {
  if (!failure) return decodeValue(codec, result);
  throw new MillraceError('SERVER_ERROR', `${method} failed`, {
    serverMessage: failure.message,
    serverCode: failure.isHubException ? 'HubException' : undefined,
    data: failure.data,
  });
}

/** Sends a request, and passes the progress reports that bear its id to `onProgress`. */
function requestWithProgress<T>(
  mux: RequestMux<HubFrame>,
  spec: RequestSpec<HubFrame, T>,
  progress$: Observable<Progress>,
  onProgress: (progress: unknown) => void,
): Observable<T> {
  return new Observable((subscriber) => {
    // The id is known only once the frame is written, and is new if the call is sent again.
    let sentId: number | undefined;
    function frame(id: number): unknown {
      sentId = id;
      return spec.frame(id);
    }

    const reports = progress$.subscribe({
      next({ id, data }) {
        if (id === sentId) onProgress(data);
      },
      // The call itself reports the socket's failure.
      error: () => undefined,
    });
    subscriber.add(reports);
    return mux.request({ ...spec, frame }).subscribe(subscriber);
  });
}

export function createCalls(socket: Socket<HubFrame>, options: SignalROptions): Calls {
  const { hub, maxCallBytes = 65_536, requestTimeoutMs, maxInFlight, maxQueuedRequests } = options;
  let state: HubState | undefined;

  function updateState(changes: HubState | undefined): void {
    if (changes) state = { ...state, ...changes };
  }

  const mux = createRequestMux(socket, {
    requestTimeoutMs,
    maxInFlight,
    maxQueuedRequests,
    replyId(frame) {
      if (frame.kind !== 'reply') return undefined;
      // Every reply passes here, even one to a call that nobody waits for any more.
      updateState(frame.state);
      return frame.id;
    },
  });

  const progress$ = socket.connections$.pipe(
    switchMap((link) => link.messages$),
    mergeMap(progressIn),
  );

  function specOf(call: HubCall): RequestSpec<HubFrame, unknown> {
    const { method, args = [] } = call;
    return {
      name: method,
      frame(id) {
        const text = stringifyJson({ H: hub, M: method, A: args, I: id, S: state });
        checkSize(method, text, maxCallBytes);
        return text;
      },
      read: (reply) => readResult(call, reply as Reply),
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
    return onProgress ? requestWithProgress(mux, spec, progress$, onProgress) : mux.request(spec);
  }

  /** Completes with no value if the link is lost, which leaves the call to the next link. */
  function callOnLink(link: Link, call: HubCall): Observable<unknown> {
    return mux.request({ ...specOf(call), repeatable: true, connection: link }).pipe(
      catchError((error: unknown) => {
        if (link.isOpen()) throw error;
        return EMPTY;
      }),
    );
  }

  return {
    request,
    updateState,
    callIn: (session, call) =>
      session.links$.pipe(
        switchMap((link) => callOnLink(link, call)),
        take(1),
      ),
  };
}
