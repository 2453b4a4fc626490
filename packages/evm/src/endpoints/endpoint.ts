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
/** A longer wait is the caller's to decide on. */
const MAX_RETRY_AFTER_MS = 10_000;

/** With `connection`, the call is tied to it and fails when it ends. */
export type Request = <T>(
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
  readonly request: Request;
  readonly subscribe: Subscribe;
  readonly traits: Traits;
  /** Says that the frame which has just overrun the limit will not be asked for again. */
  readonly forgiveOverrun: () => void;
}

export interface EndpointOptions extends Omit<EvmOptions, 'url'> {
  readonly url: SocketUrl;
}

/** A call that was refused for its pace was not carried out, so even a write may be sent again. */
function shouldResend({ status = 0, retryAfterMs = 0 }: MillraceError, isRead: boolean): boolean {
  return retryAfterMs <= MAX_RETRY_AFTER_MS && (status === 429 || (isRead && status >= 500));
}

export function createEndpoint(options: EndpointOptions, chainCheck?: ChainCheck): Endpoint {
  const { heartbeat, retry } = options;
  const url = typeof options.url === 'function' ? undefined : requireText('url', options.url);
  if (url) requireNodeUrl(url);
  const { transport, isHttp } = createTransport(options, !url || /^http/i.test(url));
  let host = url ? new URL(url).host : 'the server';
  let isOverrunForgiven = false;

  /** A socket gives up after a few overruns in a row, which a search for the right size can cause. */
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
    heartbeat: heartbeat !== false && { message: () => PROBE, ...heartbeat },
    handshake: chainCheck,
  });
  const traits = createTraits();
  socket.status$.subscribe((status) => {
    if (status.state !== 'open') return;
    host = status.host;
    noteConnection(traits);
  });
  const strayErrors = createStrayErrors(socket.redact);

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
    const watched$ = strayErrors.watch(method, isRead || !!connection, reply$);
    if (url?.startsWith('ws')) return watched$;
    const shouldRetry = (error: Error, attempt: number): boolean =>
      attempt <= HTTP_RETRIES && shouldResend(error as MillraceError, repeatable);
    return watched$.pipe(retryBackoff({ ...retry, maxRetries: Infinity, shouldRetry }));
  }

  return {
    socket,
    host: () => host,
    isHttp,
    request,
    subscribe: createSubscriptions(socket, options, () => request),
    traits,
    forgiveOverrun: () => (isOverrunForgiven = true),
  };
}
