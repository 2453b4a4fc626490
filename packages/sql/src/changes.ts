import { type Checkpoint, checkpointOf, isRollback, type Rollback } from '@millrace/chain';
import { type EncodedRow, encodeRows, heightOf, type OnReplaced } from './rows.js';
import type { CheckedTable } from './tables.js';

export interface RecordChange {
  readonly kind: 'insert' | 'revert';
  readonly record: object;
  readonly height: number;
  readonly rows: readonly EncodedRow[];
}

/** What the stream asks of the tables. */
export type Change =
  | RecordChange
  | { readonly kind: 'rollback'; readonly record: Rollback }
  /** The stream has passed blocks that hold nothing for it. */
  | { readonly kind: 'advance'; readonly checkpoint: Checkpoint };

const ignore = (): void => undefined;

export function toChange(
  tables: readonly CheckedTable[],
  record: object,
  onReplaced: OnReplaced,
): Change {
  if (isRollback(record)) return { kind: 'rollback', record };
  const { reverted } = record as { readonly reverted?: boolean };
  const height = heightOf(record);
  const rows = encodeRows(tables, record, height, reverted ? ignore : onReplaced);
  return { kind: reverted ? 'revert' : 'insert', record, height, rows };
}

export function checkpointAfter(change: Change): Checkpoint {
  return change.kind === 'advance' ? change.checkpoint : checkpointOf(change.record);
}
