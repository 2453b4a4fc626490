import type { Checkpoint } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { type Change, checkpointAfter, type RecordChange } from './changes.js';
import { type CheckpointRow, claimCheckpoint } from './checkpoints.js';
import { createSchema, createTable, currentSchema, fullName } from './create-tables.js';
import type { Query, Session } from './database.js';
import type { EncodedRow } from './rows.js';
import { deleteBlocks, deleteRows, type Insert, toInsert } from './statements.js';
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
  readonly save: CheckpointRow['save'];
}

/** Changes that can share their statements. */
interface Group {
  readonly kind: 'insert' | 'revert' | 'rollback';
  readonly changes: Change[];
  characters: number;
}

/** Events can carry megabytes each, and neither a string nor a statement may grow without limit. */
const MAX_GROUP_CHARACTERS = 16_000_000;

const rowsOf = (change: Change): readonly EncodedRow[] => ('rows' in change ? change.rows : []);

function toGroups(changes: readonly Change[]): Group[] {
  const groups: Group[] = [];
  for (const change of changes) {
    // An advance is an insert of no rows.
    const kind = change.kind === 'advance' ? 'insert' : change.kind;
    let group = groups.at(-1);
    if (group?.kind !== kind || kind === 'rollback' || group.characters > MAX_GROUP_CHARACTERS) {
      group = { kind, changes: [], characters: 0 };
      groups.push(group);
    }
    group.changes.push(change);
    for (const { cells } of rowsOf(change)) {
      for (const cell of cells) group.characters += cell.length;
    }
  }
  return groups;
}

function rowsIn(table: CheckedTable, changes: readonly Change[]): EncodedRow[] {
  const rows: EncodedRow[] = [];
  for (const change of changes) {
    for (const row of rowsOf(change)) if (row.table === table) rows.push(row);
  }
  return rows;
}

/** Stores the changes' rows and the checkpoint, and gives the number of rows. */
async function insert(
  batch: Batch,
  changes: readonly Change[],
  reached: Checkpoint,
): Promise<number> {
  const inserts: Insert[] = [];
  let inserted = 0;
  for (const table of batch.tables) {
    const rows = rowsIn(table, changes);
    if (rows.length) inserts.push(toInsert(batch.schema, table, rows));
    inserted += rows.length;
  }
  await batch.save(batch.query, reached, inserts);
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

async function apply(batch: Batch, groups: Group[], checkpoint: Checkpoint): Promise<Commit> {
  // This comes before any delete, so that a writer that has been replaced is told so.
  if (groups[0]?.kind !== 'insert') await batch.save(batch.query, checkpoint, []);
  let inserted = 0;
  let deleted = 0;
  for (const { kind, changes } of groups) {
    const [first] = changes;
    if (first?.kind === 'rollback') deleted += await rollBack(batch, first.record);
    else if (kind === 'revert') deleted += await revert(batch, changes as RecordChange[]);
    else inserted += await insert(batch, changes, checkpoint);
  }
  return { checkpoint, inserted, deleted };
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
  const schema = destination.schema ?? (await currentSchema(session.query));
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

  function commit(changes: readonly Change[]): Promise<Commit> {
    const reached = checkpointAfter(changes.at(-1) as Change);
    const groups = toGroups(changes);
    const write = (query: Query): Promise<Commit> =>
      apply({ query, schema, tables, save }, groups, reached);
    // One statement is atomic by itself. It is also sent at once, so that the server works on it
    // while the stream reads on. After a BEGIN, it would wait until the stream paused again.
    const isOneStatement = groups.length === 1 && groups[0]?.kind === 'insert';
    return isOneStatement ? write(session.query) : session.transaction(write);
  }
  return { checkpoint, commit };
}
