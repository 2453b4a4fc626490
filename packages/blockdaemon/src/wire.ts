import {
  type Connection,
  createRequestMux,
  createSocket,
  createSubscriptionMux,
  decodeValue,
  frameText,
  parseJson,
  type RequestOptions,
  type RouteId,
  type Socket,
  type SubscriptionSpec,
} from '@millrace/core';
import { explainRefusedKey, requireText, withHeaders } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { map, type Observable } from 'rxjs';
import type { Endpoint } from './endpoint.js';
import type { BlockdaemonOptions, TxFilter } from './options.js';
import { refusal } from './refusal.js';

type Fields = Readonly<Record<string, unknown>>;
type Deliver = (id: RouteId, payload: unknown) => void;

interface Frame {
  readonly text: string;
  readonly body: Fields;
}

/** What a subscription's codec is given. */
export interface Delivery {
  readonly item: Fields;
  /** The whole frame that held it. */
  readonly text: string;
}

export const BLOCKS = 'ubiquity.block_identifiers';
export const TXS = 'ubiquity.txs';

/** The socket's requests and subscriptions. */
export interface Wire {
  readonly socket: Socket<Frame>;
  readonly request: <T = unknown>(
    method: string,
    params?: unknown,
    options?: RequestOptions<T>,
  ) => Observable<T>;
  readonly subscribe: <P, T>(
    params: {
      readonly channel: typeof BLOCKS | typeof TXS;
      readonly detail?: TxFilter | undefined;
    },
    spec: Omit<SubscriptionSpec<Frame, P, T>, 'open' | 'close'>,
  ) => Observable<T>;
}

const bodyCodec = /* @__PURE__ */ c.object<Fields>('Frame', {});

const acceptance = /* @__PURE__ */ c.object<{ subID: RouteId }>('Subscribed', {
  // Kept as it was spelled, since the server wants it back to unsubscribe.
  subID: /* @__PURE__ */ c.codec('subID', (id) =>
    typeof id === 'number' || typeof id === 'bigint' || typeof id === 'string'
      ? id
      : c.reject('a subscription id', id),
  ),
});

/** Cancels nothing, and is answered: the only probe that the API has for want of a ping. */
const PROBE = { id: 0, method: 'ubiquity.unsubscribe', params: { channel: TXS, subID: -1 } };

/** Ids may be counted per channel, and spelled either way. */
const routeOf = (channel: string, subID: RouteId): string =>
  channel === TXS ? String(subID) : `block ${String(subID)}`;

/** The items of a notification. */
export function itemsOf(body: Fields): unknown[] {
  const items = (body.params as Fields | null | undefined)?.items;
  return Array.isArray(items) ? items : c.reject('params.items to be an array', items);
}

function routeItem(delivery: Delivery, deliver: Deliver): void {
  const { channel } = delivery.item;
  const subID = delivery.item.subID as RouteId;
  // The documentation also writes channels without their prefix.
  if (channel === TXS || channel === 'txs' || !channel) deliver(routeOf(TXS, subID), delivery);
  if (channel === BLOCKS || channel === 'block_identifiers' || !channel) {
    deliver(routeOf(BLOCKS, subID), delivery);
  }
}

function openSocket(endpoint: Endpoint, options: BlockdaemonOptions): Socket<Frame> {
  const { root, search, keyHeader, apiKey } = endpoint;
  const { headers = {}, heartbeat = {}, secrets = [] } = options;
  return createSocket({
    ...options,
    url: `${root}/websocket${search}`,
    headers: withHeaders(headers, keyHeader ?? {}),
    // A socket that cannot set headers cannot send ping frames either.
    heartbeat: keyHeader ? heartbeat : heartbeat && { message: () => PROBE, ...heartbeat },
    secrets: [...secrets, apiKey],
    reviseError: explainRefusedKey('Blockdaemon', 'Check `apiKey`, `legacy` and `keyIn`.'),
    parse(frame) {
      const text = frameText(frame);
      return { text, body: bodyCodec.read(parseJson(text)) };
    },
  });
}

export function createWire(endpoint: Endpoint, options: BlockdaemonOptions): Wire {
  const socket = openSocket(endpoint, options);
  const stream = 'messages';

  function route({ text, body }: Frame, deliver: Deliver): void {
    if (body.method === 'ubiquity.subscription') {
      for (const item of itemsOf(body)) {
        if (c.isObject(item) && item.subID != null) routeItem({ item, text }, deliver);
        else socket.notify({ type: 'bad-frame', stream, message: 'an item has no subID' });
      }
    } else if (body.error != null && body.id == null) {
      socket.notify({ type: 'info', stream, message: refusal('A frame', body.error).message });
    }
  }

  const requests = createRequestMux(socket, { ...options, replyId: ({ body }) => body.id });
  const subscriptions = createSubscriptionMux(socket, { ...options, route });

  const call = <T>(
    method: string,
    params: unknown,
    {
      codec,
      repeatable,
      timeoutMs,
      connection,
    }: RequestOptions<T> & { connection?: Connection<Frame> } = {},
  ): Observable<T> =>
    requests.request({
      name: method,
      connection,
      repeatable,
      timeoutMs,
      frame: (id) => ({ id, method, params }),
      read({ body: { result, error } }) {
        if (error != null) throw refusal(method, error);
        return codec ? decodeValue(codec, result) : (result as T);
      },
    });

  return {
    socket,
    request: (method, params, given) => call(requireText('method', method), params, given),
    subscribe(params, spec) {
      const { channel } = params;
      let subID: RouteId;
      return subscriptions.stream({
        ...spec,
        open: (connection) =>
          call('ubiquity.subscribe', params, { connection }).pipe(
            map((result) => {
              ({ subID } = decodeValue(acceptance, result));
              return routeOf(channel, subID);
            }),
          ),
        close: (_, connection) => call('ubiquity.unsubscribe', { channel, subID }, { connection }),
      });
    },
  };
}
