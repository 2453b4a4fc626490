import {
  type Codec,
  type Connection,
  createRequestMux,
  createSocket,
  decodeValue,
  MillraceError,
  type RequestOptions,
  retryBackoff,
  type Socket,
  type SocketUrl,
} from '@millrace/core';
import { requireText } from '@millrace/core/provider';
import type { Observable } from 'rxjs';
import { prepareCall } from '../methods.js';
import type { EvmOptions } from '../options.js';
import type { ChainCheck } from './chain-check.js';
import { PROBE } from './discover.js';
import { type Message, serverError } from './server-error.js';
import { createStrayErrors } from './stray-errors.js';
import { createSubscriptions, type Subscribe } from './subscriptions.js';
import { createTraits, noteConnection, type Traits } from './traits.js';
import { createTransport, requireNodeUrl } from './transport.js';

const HTTP_RETRIES = 3;
/** If a server asks for a longer wait than this, the call fails and its caller decides. */
const MAX_RETRY_AFTER_MS = 10_000;

/**
 * Makes one call. With `connection`, the call is tied to that connection and fails when it ends.
 */
export type SendRequest = <T>(
  method: string,
  params?: readonly unknown[],
  options?: RequestOptions<T>,
  connection?: Connection<Message>,
) => Observable<T>;

/** JSON-RPC with one server, over a socket or HTTP. */
export interface Endpoint {
  readonly socket: Socket<Message>;
  readonly host: () => string;
  readonly isHttp: () => boolean;
  readonly request: SendRequest;
  readonly subscribe: Subscribe;
  readonly traits: Traits;
  /**
   * Keeps the frame that has just overrun `maxFrameBytes` from counting against the socket. The
   * caller will ask for less next time.
   */
  readonly forgiveOverrun: () => void;
}

export interface EndpointOptions extends Omit<EvmOptions, 'url'> {
  readonly url: SocketUrl;
}

/**
 * A call that was refused by a rate limit was not carried out, so even a write may be sent again.
 */
function shouldResend({ status = 0, retryAfterMs = 0 }: MillraceError, isRead: boolean): boolean {
  return retryAfterMs <= MAX_RETRY_AFTER_MS && (status === 429 || (isRead && status >= 500));
}

/** Makes calls on a socket. `mayBeHttp` adds the retries that HTTP's status codes call for. */
function createSendRequest(
  socket: Socket<Message>,
  options: EndpointOptions,
  mayBeHttp: boolean,
): SendRequest {
  const strayErrors = createStrayErrors(socket.redact);

  /** Gives the id of the call that a message answers, and sets aside an error that has none. */
  function replyId(message: Message): unknown {
    if (!message?.error || message.id != null) return message?.id;
    const { message: words, serverCode } = serverError('A call', message.error);
    socket.notify({ type: 'info', stream: 'request', message: words, serverCode });
    strayErrors.add(message.error);
    return undefined;
  }
  const requests = createRequestMux(socket, { ...options, replyId });

  function request<T>(
    method: string,
    params?: readonly unknown[],
    { codec, timeoutMs, ...given }: RequestOptions<T> = {},
    connection?: Connection<Message>,
  ): Observable<T> {
    const call = prepareCall(method, params);
    const { repeatable = call.repeatable } = given;
    const reply$ = requests.request({
      name: method,
      connection,
      timeoutMs,
      repeatable,
      frame: (id) => ({ jsonrpc: '2.0', id, method, params: call.params }),
      read(reply) {
        if (reply?.error) throw serverError(method, reply.error);
        return decodeValue(codec ?? (call.codec as Codec<T>), reply?.result);
      },
    });
    const isRead = repeatable || call.repeatable;
    // Calls that are tied to a connection subscribe or unsubscribe, and so may fail early as reads do.
    const watched$ = strayErrors.watch(method, isRead || connection !== undefined, reply$);
    if (!mayBeHttp) return watched$;
    const shouldRetry = (error: Error, attempt: number): boolean =>
      attempt <= HTTP_RETRIES && shouldResend(error as MillraceError, repeatable);
    return watched$.pipe(retryBackoff({ ...options.retry, maxRetries: Infinity, shouldRetry }));
  }

  return request;
}

export function createEndpoint(options: EndpointOptions, chainCheck?: ChainCheck): Endpoint {
  const { heartbeat } = options;
  const url = typeof options.url === 'function' ? undefined : requireText('url', options.url);
  if (url) requireNodeUrl(url);
  const mayBeHttp = !url || /^http/i.test(url);
  const { transport, isHttp } = createTransport(options, mayBeHttp);
  let host = url ? new URL(url).host : 'the server';
  let isOverrunForgiven = false;

  /**
   * A socket gives up after a few overruns in a row, which the search for the right size of a range
   * can cause. So a forgiven overrun is turned into an ordinary disconnection.
   */
  function reviseError(error: MillraceError): MillraceError {
    const isForgiven = isOverrunForgiven && error.code === 'LIMIT_EXCEEDED';
    isOverrunForgiven = false;
    if (!isForgiven) return error;
    return new MillraceError('DISCONNECTED', error.message, { cause: error, retryable: true });
  }

  const socket = createSocket<Message>({
    ...options,
    transport,
    reviseError,
    heartbeat: heartbeat === false ? false : { message: () => PROBE, ...heartbeat },
    handshake: chainCheck,
  });
  const traits = createTraits();
  socket.status$.subscribe((status) => {
    if (status.state !== 'open') return;
    host = status.host;
    noteConnection(traits);
  });
  const request = createSendRequest(socket, options, !url?.startsWith('ws'));

  return {
    socket,
    host: () => host,
    isHttp,
    request,
    subscribe: createSubscriptions(socket, options, () => request),
    traits,
    forgiveOverrun() {
      isOverrunForgiven = true;
    },
  };
}
