import {
  type Client,
  type Connection,
  type ConnectionOptions,
  createRequestMux,
  createSocket,
  createSubscriptionMux,
  MillraceError,
} from '@millrace/core';
import { requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { map, type Observable } from 'rxjs';

export interface Payment {
  readonly to: string;
  readonly amount: bigint;
}

export interface AcmeOptions extends ConnectionOptions {
  readonly url: string;
  readonly apiKey: string;
}

export interface Acme extends Client {
  readonly payments: (account: string) => Observable<Payment>;
}

/** A reply has `id`, and `result` or `error`. A push has `channel` and `data`. */
type Frame = Record<string, unknown>;

const payment = c.object<Payment>('Payment', { to: c.string, amount: c.amount });

export function createAcme(options: AcmeOptions): Acme {
  // 1. The socket reconnects, notices silence and keeps the key out of errors.
  const socket = createSocket({
    ...options,
    headers: { 'x-api-key': requireText('apiKey', options.apiKey) },
    codec: c.object<Frame>('Frame', {}),
  });

  // 2. The request multiplexer matches replies, and times out those that never come.
  const requests = createRequestMux(socket, { replyId: (frame) => frame.id });
  const call = (connection: Connection<Frame>, op: string, arg: unknown): Observable<unknown> =>
    requests.request({
      name: op,
      connection,
      frame: (id) => ({ id, op, arg }),
      read({ result, error }) {
        if (typeof error !== 'string') return result;
        throw new MillraceError('SERVER_ERROR', `${op} failed`, { serverMessage: error });
      },
    });

  // 3. The subscription multiplexer shares, restores and decodes, and reports gaps.
  const subscriptions = createSubscriptionMux(socket, {
    ...options,
    route: ({ channel, data }, deliver) => deliver(String(channel), data),
  });
  const payments = (account: string): Observable<Payment> =>
    subscriptions.stream({
      name: `payments ${account}`,
      codec: payment,
      open: (connection) => call(connection, 'subscribe', account).pipe(map(String)),
      close: (channel, connection) => call(connection, 'unsubscribe', channel),
    });

  const { status$, notices$, close } = socket;
  return { payments, status$, notices$, close };
}
