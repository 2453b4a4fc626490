/*
 * The checkpoint table has one row for each set of tables that is written together. Each connection
 * claims its tables under a new `writer` id, and saves only while its row still has that id. So a
 * writer that has been replaced can commit nothing more.
 */
import type { Checkpoint } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import type { Query } from './database.js';
import { cannotResumeError, secondWriterError } from './errors.js';
import { fullName } from './names.js';
import { readColumns } from './schema.js';
import type { Insert } from './statements.js';
import { CHECKPOINT_TABLE } from './tables.js';

/** The version of the checkpoint table's layout. */
const FORMAT = 1;

/** A writer's row in the checkpoint table. */
export interface CheckpointRow {
  /** Where the tables stood when the row was claimed, or `undefined` if they are new. */
  readonly checkpoint: Checkpoint | undefined;
  /** Stores a checkpoint and runs the inserts, in one statement. It fails if another writer has taken over. */
  readonly save: (
    query: Query,
    checkpoint: Checkpoint,
    inserts: readonly Insert[],
  ) => Promise<void>;
}

/** What the checkpoint table says of one table. */
interface TableState {
  readonly table: string;
  readonly source: string | null;
  /** As JSON. */
  readonly checkpoint: string | null;
}

/**
 * `regclass` names a table by identity, yet survives a dump and restore. So a table that was
 * dropped and made again does not inherit the checkpoint of its namesake.
 */
async function createCheckpointTable(query: Query, checkpointTable: string): Promise<void> {
  const columns = await readColumns(query, checkpointTable);
  if (columns.size > 0) return;
  await query(`CREATE TABLE ${checkpointTable} (
    writer uuid PRIMARY KEY,
    format integer NOT NULL,
    tables regclass[] NOT NULL,
    source text,
    checkpoint jsonb
  )`);
}

async function readState(
  query: Query,
  checkpointTable: string,
  table: string,
): Promise<TableState> {
  // The lock waits for a commit that an earlier writer may still have under way.
  const { rows } = await query(
    `SELECT format::text, source, checkpoint::text FROM ${checkpointTable}
     WHERE $1::text::regclass = ANY (tables) FOR UPDATE`,
    [table],
  );
  const { format = FORMAT, source = null, checkpoint = null } = rows[0] ?? {};
  if (Number(format) > FORMAT) {
    throw new MillraceError('UNSUPPORTED', `${table} was written by a newer Millrace`);
  }
  if (!checkpoint) {
    const held = await query(`SELECT 1 FROM ${table} LIMIT 1`);
    if (held.rows.length > 0) throw cannotResumeError(`${table} holds rows, but has no checkpoint`);
  }
  return { table, source, checkpoint };
}

function describeState({ table, checkpoint }: TableState): string {
  if (!checkpoint) return `${table} is new`;
  return `${table} is at block ${(JSON.parse(checkpoint) as Checkpoint).number}`;
}

const describeSource = (source: string | null): string => source ?? 'a source with no name';

/** One stream can fill the tables only if it filled them before, and all to the same place. */
function commonCheckpoint(states: TableState[], source: string | null): Checkpoint | undefined {
  const started = states.find(({ checkpoint }) => checkpoint);
  if (!started?.checkpoint) return undefined;
  const foreign = states.find((state) => state.checkpoint && state.source !== source);
  if (foreign) {
    const stored = describeSource(foreign.source);
    const given = describeSource(source);
    throw cannotResumeError(`${foreign.table} was filled from ${stored}, and this is ${given}`);
  }
  const apart = states.find(({ checkpoint }) => checkpoint !== started.checkpoint);
  if (apart) {
    const places = `${describeState(started)}, ${describeState(apart)}`;
    throw cannotResumeError(`The tables are not in step: ${places}`);
  }
  return JSON.parse(started.checkpoint) as Checkpoint;
}

/**
 * Takes the tables out of earlier writers' rows. A table that is not among them keeps its old
 * checkpoint, under a new id that no writer has. Rows with no table left are deleted.
 */
async function releaseTables(
  query: Query,
  checkpointTable: string,
  tables: readonly string[],
): Promise<void> {
  await query(
    `UPDATE ${checkpointTable} SET writer = gen_random_uuid(), tables = ARRAY(
       SELECT oid::regclass FROM pg_class
       WHERE oid = ANY (tables) AND oid <> ALL ($1::text[]::regclass[])
     ) WHERE tables && $1::text[]::regclass[]`,
    [tables],
  );
  await query(
    `DELETE FROM ${checkpointTable} WHERE NOT EXISTS (SELECT FROM pg_class WHERE oid = ANY (tables))`,
  );
}

/**
 * One statement that saves a checkpoint and runs the inserts. If the writer has lost its row, it
 * inserts nothing and returns no rows.
 */
function saveStatement(
  checkpointTable: string,
  writer: unknown,
  checkpoint: Checkpoint,
  inserts: readonly Insert[],
): { text: string; values: unknown[] } {
  const values = [JSON.stringify(checkpoint), writer];
  const steps = [
    `saved AS (UPDATE ${checkpointTable} SET checkpoint = $1::text::jsonb WHERE writer = $2 RETURNING 1)`,
  ];
  for (const insert of inserts) {
    const text = insert.textFrom(values.length + 1);
    steps.push(`insert_${steps.length} AS (${text} WHERE EXISTS (SELECT FROM saved))`);
    values.push(...insert.values);
  }
  return { text: `WITH ${steps.join(', ')} SELECT 1 FROM saved`, values };
}

/** Reads where the tables stand, given their full names, and gives them a row under a new writer. */
export async function claimCheckpoint(
  query: Query,
  schema: string,
  tables: readonly string[],
  source: string | null,
): Promise<CheckpointRow> {
  const checkpointTable = fullName(schema, CHECKPOINT_TABLE);
  await createCheckpointTable(query, checkpointTable);
  const states: TableState[] = [];
  for (const table of tables) states.push(await readState(query, checkpointTable, table));
  const checkpoint = commonCheckpoint(states, source);

  await releaseTables(query, checkpointTable, tables);
  const { rows } = await query(
    `INSERT INTO ${checkpointTable} (writer, format, tables, source, checkpoint)
     VALUES (gen_random_uuid(), ${FORMAT}, $1::text[]::regclass[], $2, $3::text::jsonb)
     RETURNING writer::text`,
    [tables, source, checkpoint ? JSON.stringify(checkpoint) : null],
  );
  const writer = rows[0]?.writer;

  return {
    checkpoint,
    async save(queryOfBatch, reached, inserts) {
      const { text, values } = saveStatement(checkpointTable, writer, reached, inserts);
      const saved = await queryOfBatch(text, values);
      if (saved.rows.length === 0) throw secondWriterError(tables);
    },
  };
}
