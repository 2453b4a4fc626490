import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { type ServerOptions, startFaultProxy, startServer } from '@millrace/testing';
import { mergeMap } from 'rxjs';
import { createSocket, type SocketOptions, type Status } from '../index.js';

/** A socket behind a fault proxy, with everything that passes on record. */
export async function link(
  options: Partial<SocketOptions<any>> = {},
  script: ServerOptions = {},
  path = '',
) {
  const server = owned(await startServer(script));
  const proxy = owned(await startFaultProxy({ target: server.url }));
  const retry = { initialDelayMs: 5, maxDelayMs: 20 };
  const socket = owned(createSocket({ url: proxy.url + path, retry, ...options }));
  const statuses = watch(socket.status$);
  const inState = <S extends Status['state']>(state: S) =>
    statuses.values.filter((status) => status.state === state) as Extract<Status, { state: S }>[];
  return {
    server,
    proxy,
    socket,
    statuses,
    notices: watch(socket.notices$),
    peers: watch(server.peers$),
    received: watch(server.peers$.pipe(mergeMap((peer) => peer.text$))),
    /** Waits until the socket has entered `state` this many times, and gives those statuses. */
    reached: async <S extends Status['state']>(state: S, times = 1) => {
      await statuses.until(() => inState(state).length >= times);
      return inState(state);
    },
  };
}
