import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { type Peer, startFaultProxy, startServer } from '@millrace/testing';
import { Subject } from 'rxjs';
import * as c from '../codecs/index.js';
import {
  createRequestMux,
  createSocket,
  createSubscriptionMux,
  MillraceError,
  type RequestMuxOptions,
  type RequestSpec,
  type SocketOptions,
  type SubscriptionSpec,
} from '../index.js';

export const quickRetry = { initialDelayMs: 5, maxDelayMs: 20 };

/** A tiny RPC protocol, with a server that answers `sub`, `unsub` and `echo` and holds the rest. */
export async function rpc(options: Partial<SocketOptions<any> & RequestMuxOptions<any>> = {}) {
  const seen = new Subject<any>();
  const topics = new Map<string, { peer: Peer; sub: number }>();
  let lastSub = 0;
  const server = owned(
    await startServer({
      onPeer: (peer) =>
        peer.text$.subscribe((text) => {
          const call = JSON.parse(text);
          const reply = (result: unknown) => peer.send(JSON.stringify({ id: call.id, result }));
          if (call.method === 'sub' && call.arg === 'forbidden') {
            peer.send(
              JSON.stringify({ id: call.id, error: { code: -32000, message: 'not allowed' } }),
            );
          } else if (call.method === 'sub' && call.arg !== 'slow') {
            topics.set(call.arg, { peer, sub: ++lastSub });
            reply(lastSub);
          } else if (call.method === 'echo' || call.method === 'unsub') reply(call.arg);
          seen.next({ ...call, reply, peer });
        }),
    }),
  );
  const proxy = owned(await startFaultProxy({ target: server.url }));
  const socket = owned(createSocket<any>({ url: proxy.url, retry: quickRetry, ...options }));
  const requests = createRequestMux(socket, { replyId: (message) => message.id, ...options });
  const subscriptions = createSubscriptionMux(socket, {
    route: (message, deliver) => deliver(message.sub, message.data),
    retry: quickRetry,
    ...options,
  });
  const request = (method: string, arg?: unknown, more: Partial<RequestSpec<any, any>> = {}) =>
    requests.request<any>({
      name: method,
      frame: (id) => ({ id, method, arg }),
      read({ error, result }) {
        if (!error) return result;
        throw new MillraceError('SERVER_ERROR', method, {
          serverCode: error.code,
          serverMessage: error.message,
        });
      },
      ...more,
    });
  const stream = (name: string, more: Partial<SubscriptionSpec<any, any>> = {}) =>
    subscriptions.stream({
      name,
      codec: c.unknown,
      open: (connection) => request('sub', name, { connection }),
      close: (id, connection) => request('unsub', id, { connection }),
      ...more,
    });
  function push(name: string, data: unknown) {
    const { peer, sub } = topics.get(name)!;
    peer.send(JSON.stringify({ sub, data }));
  }
  const calls = watch(seen);
  const notices = watch(socket.notices$);
  const statuses = watch(socket.status$);
  return { server, proxy, socket, request, stream, push, calls, notices, statuses };
}
