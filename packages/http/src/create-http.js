import { MillraceError } from '@millrace/core';
import { map, NEVER, race, ReplaySubject, takeUntil } from 'rxjs';
import { prepare } from './call.js';
import { takeUserInfo } from './credentials.js';
import { paginate } from './paginate.js';
import { DEFAULT_POLICY, withPolicy } from './policy.js';
import { poll } from './poll.js';
import { createSender } from './sender.js';
import { untilReady } from './until-ready.js';
import { parseBaseUrl } from './url.js';
/** An HTTP client on the platform's `fetch`. It does no I/O until a request is subscribed to. */
export function createHttp(options = {}) {
  const base = options.baseUrl === undefined ? undefined : parseBaseUrl(options.baseUrl);
  const userInfo = base && takeUserInfo(base);
  const policy = withPolicy(DEFAULT_POLICY, options);
  const sendNow = createSender({ ...options, auth: options.auth ?? userInfo });
  const closing = new ReplaySubject(1);
  const closed$ = race(closing, options.closed$ ?? NEVER);
  const failOnClose$ = closed$.pipe(
    map(() => {
      throw new MillraceError('CLOSED', 'The client is closed');
    }),
  );
  function plan(request) {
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
