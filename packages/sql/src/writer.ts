import type { Checkpoint } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { splitIntoRuns, writeRuns } from './batch.js';
import { type Change, checkpointAfter } from './changes.js';
import { claimCheckpoint } from './checkpoints.js';
import type { Query, Session } from './database.js';
import { fullName } from './names.js';
import { createSchema, createTable, currentSchema } from './schema.js';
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

/** Writes to tables that it has locked, for as long as its session lasts. */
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
    const runs = splitIntoRuns(changes);
    async function write(query: Query): Promise<Commit> {
      const counts = await writeRuns({ query, schema, tables, save }, runs, reached);
      return { checkpoint: reached, ...counts };
    }
    // One statement is atomic by itself. It is also sent at once, so that the server works on it
    // while the stream reads on. After a BEGIN, it would wait until the stream paused again.
    const isOneStatement = runs.length === 1 && runs[0]?.kind === 'insert';
    return isOneStatement ? write(session.query) : session.transaction(write);
  }
  return { checkpoint, commit };
}
