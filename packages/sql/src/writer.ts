import type { Checkpoint } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { type Change, checkpointAfter, type RecordChange } from './changes.js';
import { claimCheckpoint } from './checkpoints.js';
import { createSchema, createTable, currentSchema, fullName } from './create-tables.js';
import type { Query, Session } from './database.js';
import type { EncodedRow } from './rows.js';
import { deleteBlocks, deleteRows, insertRows } from './statements.js';
import type { CheckedTable } from './tables.js';

/** One transaction that has been committed. */
export interface Commit {
  /** The place in the stream that the tables have reached. */
  readonly checkpoint: Checkpoint;
  /** How many rows it inserted, in all tables. */
  readonly inserted: number;
  /** How many rows its reverts and rollbacks deleted. */
  readonly deleted: number;
}

export interface Writer {
  /** Where the tables stood at the start, or `undefined` if they are new. */
  readonly checkpoint: Checkpoint | undefined;
  /** Applies the changes and stores the checkpoint after the last, all or nothing. */
  readonly commit: (changes: readonly Change[]) => Promise<Commit>;
}

export interface Destination {
  readonly schema: string | undefined;
  readonly tables: readonly CheckedTable[];
  readonly source: string | undefined;
}

/** What the statements of one transaction share. */
interface Batch {
  readonly query: Query;
  readonly schema: string;
  readonly tables: readonly CheckedTable[];
}

/** Neighbouring changes of one kind can share their statements. */
function groupByKind(changes: readonly Change[]): Change[][] {
  const groups: Change[][] = [];
  for (const change of changes) {
    const group = groups.at(-1);
    if (group?.[0]?.kind === change.kind) group.push(change);
    else groups.push([change]);
  }
  return groups;
}

function rowsIn(table: CheckedTable, changes: readonly RecordChange[]): EncodedRow[] {
  const rows: EncodedRow[] = [];
  for (const change of changes) {
    for (const row of change.rows) if (row.table === table) rows.push(row);
  }
  return rows;
}

async function insert(batch: Batch, changes: readonly RecordChange[]): Promise<number> {
  let inserted = 0;
  for (const table of batch.tables) {
    const rows = rowsIn(table, changes);
    await insertRows(batch.query, batch.schema, table, rows);
    inserted += rows.length;
  }
  return inserted;
}

async function rollBack(batch: Batch, heights: { from: number; to: number }): Promise<number> {
  let deleted = 0;
  for (const table of batch.tables) {
    deleted += await deleteBlocks(batch.query, batch.schema, table, heights);
  }
  return deleted;
}

/** Reverts come newest first. The blocks go whole, but the oldest may keep its first records. */
async function revert(batch: Batch, changes: readonly RecordChange[]): Promise<number> {
  const newest = changes[0] as RecordChange;
  const height = checkpointAfter(changes.at(-1) as RecordChange).number;
  let deleted = await rollBack(batch, { from: height + 1, to: newest.height });

  const inKeptBlock = changes.filter((change) => change.height <= height);
  for (const table of batch.tables) {
    const rows = rowsIn(table, inKeptBlock);
    if (!rows.length) continue;
    const found = await deleteRows(batch.query, batch.schema, table, { height, rows });
    if (found < rows.length) {
      const summary = `${table.name} lacks a row of block ${height} that a reorg undoes`;
      throw new MillraceError('INVALID_ARGUMENT', summary, {
        hint: '`row` must give the same for a record and its revert, and nobody else may change it.',
      });
    }
    deleted += found;
  }
  return deleted;
}

async function apply(
  batch: Batch,
  changes: readonly Change[],
): Promise<Omit<Commit, 'checkpoint'>> {
  let inserted = 0;
  let deleted = 0;
  for (const group of groupByKind(changes)) {
    const kind = group[0]?.kind;
    if (kind === 'insert') inserted += await insert(batch, group as RecordChange[]);
    if (kind === 'revert') deleted += await revert(batch, group as RecordChange[]);
    for (const change of group) {
      if (change.kind === 'rollback') deleted += await rollBack(batch, change.record);
    }
  }
  return { inserted, deleted };
}

/** In another encoding, one emoji in an event would stop the indexer for good. */
async function requireUnicode(query: Query): Promise<void> {
  const { rows } = await query('SHOW server_encoding');
  const encoding = rows[0]?.server_encoding;
  // SQL_ASCII stores whatever bytes it is given.
  if (encoding === 'UTF8' || encoding === 'SQL_ASCII') return;
  throw new MillraceError('UNSUPPORTED', `The database's encoding is ${encoding ?? 'unknown'}`, {
    hint: "Create one with ENCODING 'UTF8'.",
  });
}

/** Locks the tables, creates those that are missing, and reads their checkpoint. */
export async function openWriter(session: Session, destination: Destination): Promise<Writer> {
  const { tables, source = null } = destination;
  const schema = destination.schema ?? (await session.transaction(currentSchema));
  const names = tables.map(({ name }) => fullName(schema, name));
  await session.lock(names);

  const { checkpoint, save } = await session.transaction(async (query) => {
    // Writers of other tables may be starting too, and they share the schema and checkpoint table.
    await query(`SELECT pg_advisory_xact_lock(hashtext('millrace'), 0)`);
    await requireUnicode(query);
    await createSchema(query, schema);
    for (const table of tables) await createTable(query, schema, table);
    return claimCheckpoint(query, schema, names, source);
  });

  const commit: Writer['commit'] = (changes) =>
    session.transaction(async (query) => {
      const reached = checkpointAfter(changes.at(-1) as Change);
      await save(query, reached);
      const counts = await apply({ query, schema, tables }, changes);
      return { checkpoint: reached, ...counts };
    });
  return { checkpoint, commit };
}
