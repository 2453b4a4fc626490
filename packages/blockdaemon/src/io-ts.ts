// io-ts types of the records. `decode` reads what the server sends, and what `encode` gives.
import { checkpointCodec, rollbackCodec } from '@millrace/chain/internal';
import * as c from '@millrace/core/codecs';
import { extended, jsonType } from '@millrace/core/codecs/internal';
import { prepared } from '@millrace/core/internal';
import type { Type } from 'io-ts';
import { blockIdentifierCodec, eventCodec, transactionCodec } from './codecs.js';
import * as events from './events/codecs.js';
import type * as eventRecords from './events/records.js';
import type * as records from './index.js';

const streamed = { reverted: c.boolean };
const mined = { block_id: c.string, block_number: c.integer };

export type BlockdaemonBlock = records.BlockdaemonBlock;
export const BlockdaemonBlock: Type<BlockdaemonBlock, unknown> = jsonType(
  extended(blockIdentifierCodec, 'BlockdaemonBlock', streamed),
);

export type BlockdaemonTransaction = records.BlockdaemonTransaction;
export const BlockdaemonTransaction: Type<BlockdaemonTransaction, unknown> = jsonType(
  extended(transactionCodec, 'BlockdaemonTransaction', { ...mined, ...streamed }),
);

export type TxEvent = records.TxEvent;
export const TxEvent: Type<TxEvent, unknown> = jsonType(eventCodec);

export type Checkpoint = records.Checkpoint;
export const Checkpoint: Type<Checkpoint, unknown> = jsonType(checkpointCodec);

export type Rollback = records.Rollback;
export const Rollback: Type<Rollback, unknown> = jsonType(rollbackCodec);

export type BlockdaemonEvent = eventRecords.BlockdaemonEvent;
export const BlockdaemonEvent: Type<BlockdaemonEvent, unknown> = jsonType(
  prepared(events.eventCodec(), events.envelopeCodec().read),
);
