// Decodes events in two steps: the envelope when a frame comes, and `data` when a reader takes it.
import { type Frame, frameText, parseJson, parseJsonVerbatim } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type {
  BalanceData,
  BlockdaemonEvent,
  BlockData,
  EventFee,
  EventTransfer,
  PendingTxData,
  StakingRewardData,
  StakingStatusData,
  TraceData,
  TrustlineData,
  TxData,
} from './records.js';

/** A frame that is an event of some kind. Its `data` has yet to be checked. */
export interface RawEvent {
  readonly id?: string | undefined;
  readonly event_type: string;
  readonly data: unknown;
}

const NANOSECONDS_PER_SECOND = 1_000_000_000n;
/** Events of these types give their amounts in whole coins, with a fraction that a float might round. */
const IN_WHOLE_COINS = /^unified_confirmed_(input|output)$/;

export function envelopeCodec(): c.DirectCodec<RawEvent> {
  return c.object<RawEvent>('event', {
    id: c.optional(c.string),
    event_type: c.string,
    data: c.unknown,
  });
}

/** Gives the parser of frames. It checks only what is needed to acknowledge one. */
export function frameParser(): (frame: Frame) => RawEvent {
  const envelope = envelopeCodec();
  return (frame) => {
    const text = frameText(frame);
    const event = envelope.read(parseJson(text));
    if (!IN_WHOLE_COINS.test(event.event_type)) return event;
    return { ...event, data: (parseJsonVerbatim(text) as RawEvent).data };
  };
}

/** The vendor's samples are in seconds, and the examples of its specification in nanoseconds. */
function toSeconds(time: bigint): number {
  const isInNanoseconds = time > Number.MAX_SAFE_INTEGER;
  return Number(isInNanoseconds ? time / NANOSECONDS_PER_SECOND : time);
}

/** The codec of `data` for each event type that Blockdaemon documents. */
function dataCodecs(): Map<string, c.DirectCodec<unknown>> {
  const text = c.optional(c.string);
  const amount = c.optional(c.amount);
  const time = c.optional(c.map(c.amount, toSeconds));
  const inBlock = { block_number: c.integer, block_hash: c.string };
  const block = c.object<BlockData>('block', {
    ...inBlock,
    block_timestamp: time,
    parent_hash: text,
  });

  const transferFields = { asset: text, from: text, to: text, event_name: text, value: amount };
  const transfers = c.optional(c.array(c.object<EventTransfer>('transfer', transferFields)));
  const fee = c.object<EventFee>('fee', {
    ...transferFields,
    gas_used: amount,
    gas_price: amount,
    gas_limit: amount,
    max_fee_per_gas: amount,
    max_priority_fee_per_gas: amount,
  });
  const txFields = {
    tx_id: c.string,
    tx_hash: text,
    timestamp: time,
    status: text,
    transfers: c.map(transfers, (list) => list ?? []),
    multi_sig_transfers: transfers,
    fee: c.optional(fee),
  };
  const tx = c.object<TxData>('tx', { ...inBlock, ...txFields });

  return new Map(
    Object.entries({
      unified_block: block,
      unified_reorg: block,
      unified_confirmed_tx: tx,
      unified_confirmed_tx_log: tx,
      unified_pending_tx: c.object<PendingTxData>('pending tx', txFields),
      unified_confirmed_tx_trace: c.object<TraceData>('trace', {
        ...inBlock,
        tx_hash: text,
        timestamp: time,
        type: text,
        from: text,
        to: text,
        value: amount,
        gas: amount,
        gas_used: amount,
      }),
      unified_confirmed_balance: c.object<BalanceData>('balance', {
        ...inBlock,
        block_timestamp: time,
        address: c.string,
        asset: c.string,
        value: amount,
      }),
      unified_staking_reward: c.object<StakingRewardData>('staking reward', {
        address: c.string,
        start_balance: amount,
        return: c.amount,
        start_time: time,
        end_time: time,
      }),
      unified_staking_status: c.object<StakingStatusData>('staking status', {
        address: c.string,
        status: c.string,
        timestamp: time,
      }),
      unified_trustline: c.object<TrustlineData>('trustline', {
        address: c.string,
        balance: amount,
      }),
    }),
  );
}

interface EventBody extends Pick<BlockdaemonEvent, 'protocol' | 'network' | 'chain_id'> {
  readonly data: unknown;
}

function withData(data: c.DirectCodec<unknown>): c.DirectCodec<unknown> {
  return c.object<EventBody>('event', {
    protocol: c.string,
    network: c.string,
    chain_id: c.optional(c.string),
    data,
  });
}

/** Reads a `RawEvent` by its `event_type`. */
export function eventCodec(): c.DirectCodec<BlockdaemonEvent> {
  const byType = new Map([...dataCodecs()].map(([type, data]) => [type, withData(data)]));
  const other = withData(c.unknown);
  return c.codec('event', (input) => {
    const codec = byType.get((input as RawEvent).event_type) ?? other;
    return codec.read(input) as BlockdaemonEvent;
  });
}
