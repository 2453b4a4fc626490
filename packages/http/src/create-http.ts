import { MillraceError } from '@millrace/core';
import { requireOptions } from '@millrace/core/provider';
import { map, NEVER, type Observable, race, ReplaySubject, takeUntil } from 'rxjs';
import { type Call, prepareCall } from './call.js';
import { takeUserInfo } from './credentials.js';
import type { HttpOptions, HttpRequest, HttpResponse } from './options.js';
import { type PageOptions, paginate } from './paginate.js';
import { type CallPolicy, DEFAULT_POLICY, overridePolicy } from './policy.js';
import { poll, type PollOptions } from './poll.js';
import { createSender, type Send } from './sender.js';
import { untilReady } from './until-ready.js';
import { parseBaseUrl } from './url.js';

/** Each member is cold: sent on subscribe, aborted on unsubscribe. A malformed request throws. */
export interface Http {
  /** Emits one response, or errors. */
  readonly request: <T = unknown>(request: HttpRequest<T>) => Observable<HttpResponse<T>>;
  /** Emits each page in turn, following `Link` headers or a cursor. */
  readonly paginate: <T = unknown>(
    request: HttpRequest<T>,
    options?: PageOptions<T>,
  ) => Observable<HttpResponse<T>>;
  /** Emits the resource, then each change to it. By default it retries for ever. */
  readonly poll: <T = unknown>(
    request: HttpRequest<T>,
    options?: PollOptions,
  ) => Observable<HttpResponse<T>>;
  /** Final: completes polls, and fails unfinished requests and lists with `CLOSED`. */
  readonly close: () => void;
}

/** An HTTP client on the platform's `fetch`. It does no I/O until a request is subscribed to. */
export function createHttp(options: HttpOptions = {}): Http {
  requireOptions(options, 'baseUrl');
  const baseUrl = options.baseUrl === undefined ? undefined : parseBaseUrl(options.baseUrl);
  const userInfo = baseUrl && takeUserInfo(baseUrl);
  const clientPolicy = overridePolicy(DEFAULT_POLICY, options);
  const sendWithRetries = createSender({ ...options, auth: options.auth ?? userInfo });
  const closing = new ReplaySubject<void>(1);
  const closed$ = race(closing, options.closed$ ?? NEVER);
  const failOnClose$ = closed$.pipe(
    map(() => {
      throw new MillraceError('CLOSED', 'The client is closed');
    }),
  );

  function senderFor(request: HttpRequest, call: Call): Send {
    const { untilReady: waiting = call.method === 'GET' } = request;
    if (!waiting) return sendWithRetries;
    return untilReady(sendWithRetries, waiting === true ? {} : waiting);
  }

  function prepare<T>(request: HttpRequest<T>): { call: Call; send: Send; policy: CallPolicy<T> } {
    const call = prepareCall(request, baseUrl);
    const send = senderFor(request, call);
    const policy = {
      ...overridePolicy(clientPolicy, request),
      codec: request.codec,
      noResultStatuses: [],
    };
    return { call, send, policy };
  }

  return {
    request(request) {
      const { call, send, policy } = prepare(request);
      return race(failOnClose$, send(call, policy)).pipe(map(({ response }) => response));
    },
    paginate(request, pageOptions = {}) {
      const { call, send, policy } = prepare(request);
      const pages$ = paginate((page) => send(page, policy), call, request, pageOptions);
      return pages$.pipe(takeUntil(failOnClose$));
    },
    poll(request, pollOptions = {}) {
      const { call, send, policy } = prepare(request);
      return poll(send, call, policy, pollOptions).pipe(takeUntil(closed$));
    },
    close: () => closing.next(),
  };
}
