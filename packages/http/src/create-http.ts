import { MillraceError } from '@millrace/core';
import { requireOptions } from '@millrace/core/provider';
import { map, NEVER, type Observable, race, ReplaySubject, takeUntil } from 'rxjs';
import { type Call, prepare } from './call.js';
import { takeUserInfo } from './credentials.js';
import type { Handling } from './judge.js';
import type { HttpOptions, HttpRequest, HttpResponse } from './options.js';
import { type PageOptions, paginate } from './paginate.js';
import { DEFAULT_POLICY, withPolicy } from './policy.js';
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
  const base = options.baseUrl === undefined ? undefined : parseBaseUrl(options.baseUrl);
  const userInfo = base && takeUserInfo(base);
  const policy = withPolicy(DEFAULT_POLICY, options);
  const sendNow = createSender({ ...options, auth: options.auth ?? userInfo });
  const closing = new ReplaySubject<void>(1);
  const closed$ = race(closing, options.closed$ ?? NEVER);
  const failOnClose$ = closed$.pipe(
    map(() => {
      throw new MillraceError('CLOSED', 'The client is closed');
    }),
  );

  function plan<T>(request: HttpRequest<T>): [Send, Call, Handling<T>] {
    const call = prepare(request, base);
    const { untilReady: ready = call.method === 'GET', codec } = request;
    const send = ready ? untilReady(sendNow, ready === true ? {} : ready) : sendNow;
    return [send, call, { ...withPolicy(policy, request), codec, interim: [] }];
  }

  return {
    request(request) {
      const [send, call, handling] = plan(request);
      return race(failOnClose$, send(call, handling)).pipe(map(({ response }) => response));
    },
    paginate(request, pageOptions = {}) {
      const [send, call, handling] = plan(request);
      const pages$ = paginate((page) => send(page, handling), call, request, pageOptions);
      return pages$.pipe(takeUntil(failOnClose$));
    },
    poll: (request, pollOptions = {}) =>
      poll(...plan(request), pollOptions).pipe(takeUntil(closed$)),
    close: () => closing.next(),
  };
}
