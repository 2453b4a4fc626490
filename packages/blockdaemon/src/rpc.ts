// The Universal API's socket. Its frames are like JSON-RPC's, and one notification holds a list of
// items, each for one subscription.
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

export type Fields = Readonly<Record<string, unknown>>;
type Deliver = (id: RouteId, payload: unknown) => void;

interface Frame {
  readonly text: string;
  readonly body: Fields;
}

/** One item of a notification, as a subscription's codec is given it. */
export interface FrameItem {
  readonly item: Fields;
  /** The whole frame that held it. */
  readonly text: string;
}

interface CallOptions<T> extends RequestOptions<T> {
  /** Ties the call to one connection, as a subscription's calls are. */
  readonly connection?: Connection<Frame>;
}

export const BLOCKS_CHANNEL = 'ubiquity.block_identifiers';
export const TXS_CHANNEL = 'ubiquity.txs';

/** The socket's requests and subscriptions. */
export interface Rpc {
  readonly socket: Socket<Frame>;
  readonly request: <T = unknown>(
    method: string,
    params?: unknown,
    options?: RequestOptions<T>,
  ) => Observable<T>;
  readonly subscribe: <P, T>(
    params: {
      readonly channel: typeof BLOCKS_CHANNEL | typeof TXS_CHANNEL;
      readonly detail?: TxFilter | undefined;
    },
    spec: Omit<SubscriptionSpec<Frame, P, T>, 'open' | 'close'>,
  ) => Observable<T>;
}

const bodyCodec = /* @__PURE__ */ c.object<Fields>('Frame', {});

const acceptanceCodec = /* @__PURE__ */ c.object<{ subID: RouteId }>('Subscribed', {
  // The id is kept as it was spelled, since the server wants it back to unsubscribe.
  subID: /* @__PURE__ */ c.codec('subID', (id) =>
    typeof id === 'number' || typeof id === 'bigint' || typeof id === 'string'
      ? id
      : c.reject('a subscription id', id),
  ),
});

/** The API has no ping message. This call cancels nothing and is always answered, so it serves as one. */
const PROBE = {
  id: 0,
  method: 'ubiquity.unsubscribe',
  params: { channel: TXS_CHANNEL, subID: -1 },
};

/** The two channels may use the same ids, and an id may come as a number or as text. */
const routeOf = (channel: string, subID: RouteId): string =>
  channel === TXS_CHANNEL ? String(subID) : `block ${String(subID)}`;

/** The items of a notification. */
export function itemsOf(body: Fields): unknown[] {
  const items = (body.params as Fields | null | undefined)?.items;
  return Array.isArray(items) ? items : c.reject('params.items to be an array', items);
}

function routeItem(frameItem: FrameItem, deliver: Deliver): void {
  const { channel } = frameItem.item;
  const subID = frameItem.item.subID as RouteId;
  // The documentation also writes channels without their prefix. An item that names none goes to both.
  const isForTxs = !channel || channel === TXS_CHANNEL || channel === 'txs';
  const isForBlocks = !channel || channel === BLOCKS_CHANNEL || channel === 'block_identifiers';
  if (isForTxs) deliver(routeOf(TXS_CHANNEL, subID), frameItem);
  if (isForBlocks) deliver(routeOf(BLOCKS_CHANNEL, subID), frameItem);
}

function openSocket(endpoint: Endpoint, options: BlockdaemonOptions): Socket<Frame> {
  const { root, search, keyHeader, apiKey } = endpoint;
  const { headers = {}, heartbeat = {}, secrets = [] } = options;
  // A socket that cannot set headers cannot send ping frames either.
  const needsProbe = !keyHeader && heartbeat;
  return createSocket({
    ...options,
    url: `${root}/websocket${search}`,
    headers: withHeaders(headers, keyHeader ?? {}),
    heartbeat: needsProbe ? { message: () => PROBE, ...heartbeat } : heartbeat,
    secrets: [...secrets, apiKey],
    reviseError: explainRefusedKey('Blockdaemon', 'Check `apiKey`, `legacy` and `keyIn`.'),
    parse(frame) {
      const text = frameText(frame);
      return { text, body: bodyCodec.read(parseJson(text)) };
    },
  });
}

export function createRpc(endpoint: Endpoint, options: BlockdaemonOptions): Rpc {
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

  function call<T>(method: string, params: unknown, given: CallOptions<T> = {}): Observable<T> {
    const { codec, repeatable, timeoutMs, connection } = given;
    return requests.request({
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
  }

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
              subID = decodeValue(acceptanceCodec, result).subID;
              return routeOf(channel, subID);
            }),
          ),
        close: (_, connection) => call('ubiquity.unsubscribe', { channel, subID }, { connection }),
      });
    },
  };
}
