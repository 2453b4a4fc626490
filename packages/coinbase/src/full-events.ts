// The order events of the `full` channel, and their codecs.
import * as c from '@millrace/core/codecs';
import { decimal, type Side } from '@millrace/market';
import { side } from './records.js';

/** What every order event but `activate` has. Names are Coinbase's, and unknown fields are kept. */
export interface SequencedEvent {
  readonly product_id: string;
  readonly sequence: number;
  /** ISO 8601, with up to six decimals. */
  readonly time: string;
  /** The order's side. In a `match` that is the maker's. */
  readonly side: Side;
  /** Present on the signed-in user's own orders. */
  readonly user_id?: string | undefined;
}

export interface ReceivedEvent extends SequencedEvent {
  readonly type: 'received';
  readonly order_id: string;
  readonly order_type: string;
  readonly size?: string | undefined;
  readonly price?: string | undefined;
  readonly funds?: string | undefined;
}

export interface OpenEvent extends SequencedEvent {
  readonly type: 'open';
  readonly order_id: string;
  readonly price: string;
  readonly remaining_size: string;
}

export interface MatchEvent extends SequencedEvent {
  readonly type: 'match';
  readonly trade_id: number;
  readonly maker_order_id: string;
  readonly taker_order_id: string;
  readonly price: string;
  readonly size: string;
}

export interface DoneEvent extends SequencedEvent {
  readonly type: 'done';
  readonly order_id: string;
  /** `filled` or `canceled`. */
  readonly reason: string;
  /** Absent for a market order, as is `remaining_size`. */
  readonly price?: string | undefined;
  readonly remaining_size?: string | undefined;
}

export interface ChangeEvent extends SequencedEvent {
  readonly type: 'change';
  readonly order_id: string;
  /** `STP`, which has `price`, or `modify_order`, which has `old_price` and `new_price`. */
  readonly reason?: string | undefined;
  readonly old_size?: string | undefined;
  readonly new_size?: string | undefined;
  readonly price?: string | undefined;
  readonly old_price?: string | undefined;
  readonly new_price?: string | undefined;
}

/** A stop order of the signed-in user. It has no sequence number. */
export interface ActivateEvent {
  readonly type: 'activate';
  readonly product_id: string;
  readonly timestamp: string;
  readonly [field: string]: unknown;
}

export type FullEvent =
  ReceivedEvent | OpenEvent | MatchEvent | DoneEvent | ChangeEvent | ActivateEvent;

/** The codec of each known `type`. */
export function fullEventCodecs(): ReadonlyMap<unknown, c.DirectCodec<FullEvent>> {
  const maybeDecimal = c.optional(decimal);
  const event = { product_id: c.string, sequence: c.integer, time: c.string, side };
  const sequenced = { ...event, user_id: c.optional(c.string) };
  const order = { ...sequenced, order_id: c.string };
  const entry = <T extends FullEvent>(
    type: T['type'],
    fields: Omit<c.Fields<T>, 'type'>,
  ): [string, c.DirectCodec<FullEvent>] => [type, c.object<T>(type, fields as c.Fields<T>)];

  return new Map([
    entry<ReceivedEvent>('received', {
      ...order,
      order_type: c.string,
      size: maybeDecimal,
      price: maybeDecimal,
      funds: maybeDecimal,
    }),
    entry<OpenEvent>('open', { ...order, price: decimal, remaining_size: decimal }),
    entry<MatchEvent>('match', {
      ...sequenced,
      trade_id: c.integer,
      maker_order_id: c.string,
      taker_order_id: c.string,
      price: decimal,
      size: decimal,
    }),
    entry<DoneEvent>('done', {
      ...order,
      reason: c.string,
      price: maybeDecimal,
      remaining_size: maybeDecimal,
    }),
    entry<ChangeEvent>('change', {
      ...order,
      reason: c.optional(c.string),
      old_size: maybeDecimal,
      new_size: maybeDecimal,
      price: maybeDecimal,
      old_price: maybeDecimal,
      new_price: maybeDecimal,
    }),
    entry<ActivateEvent>('activate', { product_id: c.string, timestamp: c.string }),
  ]);
}
