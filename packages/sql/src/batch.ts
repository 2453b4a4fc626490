// Writes one batch of changes: the inserts, the deletes that a reorg asks for, and the checkpoint.
import type { Checkpoint } from '@millrace/chain';
import { invalidArgument } from '@millrace/core/internal';
import { type Change, checkpointAfter, type RecordChange } from './changes.js';
import type { CheckpointRow } from './checkpoints.js';
import type { Query } from './database.js';
import type { EncodedRow } from './rows.js';
import { deleteBlocks, deleteRows, type Heights, type Insert, toInsert } from './statements.js';
import type { CheckedTable } from './tables.js';

/** Where a batch is written. */
export interface Transaction {
  readonly query: Query;
  readonly schema: string;
  readonly tables: readonly CheckedTable[];
  readonly save: CheckpointRow['save'];
}

/** Consecutive changes of one kind, which can share their statements. A rollback stands alone. */
export interface Run {
  readonly kind: 'insert' | 'revert' | 'rollback';
  readonly changes: Change[];
  /** The length of all their cells. */
  characters: number;
}

/** Events can carry megabytes each, and neither a string nor a statement may grow without limit. */
const MAX_RUN_CHARACTERS = 16_000_000;

const rowsOf = (change: Change): readonly EncodedRow[] => ('rows' in change ? change.rows : []);

export function splitIntoRuns(changes: readonly Change[]): Run[] {
  const runs: Run[] = [];
  for (const change of changes) {
    // An advance is an insert of no rows.
    const kind = change.kind === 'advance' ? 'insert' : change.kind;
    let run = runs.at(-1);
    if (run?.kind !== kind || kind === 'rollback' || run.characters > MAX_RUN_CHARACTERS) {
      run = { kind, changes: [], characters: 0 };
      runs.push(run);
    }
    run.changes.push(change);
    for (const { cells } of rowsOf(change)) {
      for (const cell of cells) run.characters += cell.length;
    }
  }
  return runs;
}

function rowsIn(table: CheckedTable, changes: readonly Change[]): EncodedRow[] {
  const rows: EncodedRow[] = [];
  for (const change of changes) {
    for (const row of rowsOf(change)) {
      if (row.table === table) rows.push(row);
    }
  }
  return rows;
}

/** Stores the changes' rows and the checkpoint in one statement, and returns the number of rows. */
async function insert(
  { query, schema, tables, save }: Transaction,
  changes: readonly Change[],
  checkpoint: Checkpoint,
): Promise<number> {
  const inserts: Insert[] = [];
  let inserted = 0;
  for (const table of tables) {
    const rows = rowsIn(table, changes);
    if (rows.length > 0) inserts.push(toInsert(schema, table, rows));
    inserted += rows.length;
  }
  await save(query, checkpoint, inserts);
  return inserted;
}

/** Deletes whole blocks from every table, and returns the number of rows. */
async function rollBack({ query, schema, tables }: Transaction, heights: Heights): Promise<number> {
  let deleted = 0;
  for (const table of tables) deleted += await deleteBlocks(query, schema, table, heights);
  return deleted;
}

/**
 * Deletes the rows of reverted records, and returns their number. Reverts come newest first, so the
 * blocks above the checkpoint go whole. The checkpoint's own block may keep its first records, so
 * its rows are deleted one by one.
 */
async function revert(transaction: Transaction, changes: readonly RecordChange[]): Promise<number> {
  const { query, schema, tables } = transaction;
  const newest = changes[0] as RecordChange;
  const oldest = changes.at(-1) as RecordChange;
  const height = checkpointAfter(oldest).number;
  let deleted = await rollBack(transaction, { from: height + 1, to: newest.height });

  const inKeptBlock = changes.filter((change) => change.height <= height);
  for (const table of tables) {
    const rows = rowsIn(table, inKeptBlock);
    if (rows.length === 0) continue;
    const found = await deleteRows(query, schema, table, { height, rows });
    if (found < rows.length) {
      throw invalidArgument(
        `${table.name} lacks a row of block ${height} that a reorg undoes`,
        '`row` must give the same for a record and its revert, and nobody else may change it.',
      );
    }
    deleted += found;
  }
  return deleted;
}

/** Applies the runs in order, stores the checkpoint, and counts the rows that changed. */
export async function writeRuns(
  transaction: Transaction,
  runs: readonly Run[],
  checkpoint: Checkpoint,
): Promise<{ inserted: number; deleted: number }> {
  // Saving the checkpoint fails if another writer has taken over. That must come before any delete,
  // or a writer that has been replaced would complain of missing rows instead.
  if (runs[0]?.kind !== 'insert') await transaction.save(transaction.query, checkpoint, []);
  let inserted = 0;
  let deleted = 0;
  for (const { kind, changes } of runs) {
    const [first] = changes;
    if (first?.kind === 'rollback') deleted += await rollBack(transaction, first.record);
    else if (kind === 'revert') deleted += await revert(transaction, changes as RecordChange[]);
    else inserted += await insert(transaction, changes, checkpoint);
  }
  return { inserted, deleted };
}
