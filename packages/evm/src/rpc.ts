import {
  type Codec,
  type Connection,
  type ConnectionOptions,
  createRequestMux,
  createSocket,
  createSubscriptionMux,
  decodeValue,
  type Handshake,
  MillraceError,
  type RequestLimits,
  type RequestOptions,
  type Socket,
  type SocketUrl,
  stringifyJson,
  type SubscriptionSpec,
} from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { catchError, first, map, type Observable, tap } from 'rxjs';
import { prepareCall } from './methods.js';
import { asPassing, type RpcError, serverError } from './server-error.js';

export interface EvmOptions extends ConnectionOptions, RequestLimits {
  /** The node's socket, or several nodes of one chain to fail over between. */
  readonly url: SocketUrl;
}

type Message = {
  readonly id?: unknown;
  readonly result?: unknown;
  readonly error?: RpcError | null;
  readonly params?: { readonly subscription?: string; readonly result?: unknown } | null;
} | null;

type Subscription<P, T> = Omit<SubscriptionSpec<Message, P, T>, 'open' | 'close'>;

export interface Rpc {
  readonly socket: Socket<Message>;
  readonly request: <T>(
    method: string,
    params?: readonly unknown[],
    options?: RequestOptions<T>,
  ) => Observable<T>;
  readonly subscribe: <P, T = P>(
    params: readonly unknown[],
    spec: Subscription<P, T>,
  ) => Observable<T>;
}

/** Free on metered plans. The multiplexer's ids start at 1, so it ignores the answer. */
const PROBE = { jsonrpc: '2.0', id: 0, method: 'eth_chainId', params: [] };

/** Refuses a node of another chain, whose blocks would look like a reorg. */
function createChainCheck(): (handshake: Handshake<Message>) => Observable<void> {
  let expected: number | undefined;
  return ({ send, messages$ }) => {
    send(PROBE);
    return messages$.pipe(
      first((message) => message?.id == 0),
      map((reply) => {
        if (reply?.error) return;
        const found = decodeValue(c.integer, reply?.result);
        if (found === (expected ??= found)) return;
        const summary = `One url serves chain ${found} and another chain ${expected}`;
        throw new MillraceError('INVALID_ARGUMENT', summary);
      }),
    );
  };
}

export function createRpc(options: EvmOptions): Rpc {
  const { url, heartbeat } = options;
  const mayChangeNode = typeof url === 'function' || (Array.isArray(url) && url.length > 1);
  const socket = createSocket<Message>({
    ...options,
    heartbeat: heartbeat !== false && { message: () => PROBE, ...heartbeat },
    handshake: mayChangeNode ? createChainCheck() : undefined,
  });
  const requests = createRequestMux(socket, { ...options, replyId: (message) => message?.id });
  const subscriptions = createSubscriptionMux(socket, {
    ...options,
    route(message, deliver) {
      const push = message?.params;
      if (push?.subscription) deliver(push.subscription, push.result);
      else if (message?.error && message.id == null) {
        const { message: text } = serverError('A call', message.error);
        socket.notify({ type: 'info', stream: 'request', message: text });
      }
    },
  });

  function request<T>(
    method: string,
    given?: readonly unknown[],
    { codec, repeatable, timeoutMs }: RequestOptions<T> = {},
    connection?: Connection<Message>,
  ): Observable<T> {
    const call = prepareCall(method, given);
    return requests.request({
      name: method,
      connection,
      timeoutMs,
      repeatable: repeatable ?? call.repeatable,
      frame: (id) => ({ jsonrpc: '2.0', id, method, params: call.params }),
      read(reply) {
        if (reply?.error) throw serverError(method, reply.error);
        return decodeValue(codec ?? (call.codec as Codec<T>), reply?.result);
      },
    });
  }

  return {
    socket,
    request,
    subscribe(params, spec) {
      // What a node once accepted is no mistake of the user's, so a later refusal may pass.
      let wasAccepted = false;
      return subscriptions.stream({
        ...spec,
        key: `${spec.key ?? ''} ${stringifyJson(params)}`,
        open: (connection) =>
          request('eth_subscribe', params, { codec: c.string }, connection).pipe(
            tap(() => (wasAccepted = true)),
            catchError((error: MillraceError) => {
              throw wasAccepted ? asPassing(error) : error;
            }),
          ),
        close: (id, connection) => request('eth_unsubscribe', [id], {}, connection),
      });
    },
  };
}
