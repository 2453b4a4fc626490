import type { Checkpoint } from '@millrace/chain';
import { MillraceError } from '@millrace/core';
import { fullName, readColumns } from './create-tables.js';
import type { Query } from './database.js';
import { secondWriter } from './failures.js';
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

interface TableState {
  readonly table: string;
  readonly source: string | null;
  /** As JSON. */
  readonly checkpoint: string | null;
}

const REBUILD = 'Drop the tables to index again from the start, or write to another schema.';

const refusal = (summary: string): MillraceError =>
  new MillraceError('INVALID_ARGUMENT', summary, { hint: REBUILD });

/**
 * `regclass` names a table by identity, yet survives a dump and restore. So a table that was
 * dropped and made again does not inherit the checkpoint of its namesake.
 */
async function createCheckpointTable(query: Query, store: string): Promise<void> {
  const columns = await readColumns(query, store);
  if (columns.size) return;
  await query(`CREATE TABLE ${store} (
    writer uuid PRIMARY KEY,
    format integer NOT NULL,
    tables regclass[] NOT NULL,
    source text,
    checkpoint jsonb
  )`);
}

async function readState(query: Query, store: string, table: string): Promise<TableState> {
  // The lock waits for a commit that an earlier writer may still have under way.
  const { rows } = await query(
    `SELECT format::text, source, checkpoint::text FROM ${store}
     WHERE $1::text::regclass = ANY (tables) FOR UPDATE`,
    [table],
  );
  const { format = FORMAT, source = null, checkpoint = null } = rows[0] ?? {};
  if (Number(format) > FORMAT) {
    throw new MillraceError('UNSUPPORTED', `${table} was written by a newer Millrace`);
  }
  if (!checkpoint) {
    const held = await query(`SELECT 1 FROM ${table} LIMIT 1`);
    if (held.rows.length) throw refusal(`${table} holds rows, but has no checkpoint`);
  }
  return { table, source, checkpoint };
}

function describe({ table, checkpoint }: TableState): string {
  if (!checkpoint) return `${table} is new`;
  return `${table} is at block ${(JSON.parse(checkpoint) as Checkpoint).number}`;
}

/** One stream can fill the tables only if it filled them before, and all to the same place. */
function commonCheckpoint(states: TableState[], source: string | null): Checkpoint | undefined {
  const started = states.find(({ checkpoint }) => checkpoint);
  if (!started?.checkpoint) return undefined;
  const foreign = states.find((state) => state.checkpoint && state.source !== source);
  if (foreign) {
    const [was, is] = [foreign.source, source].map((name) => name ?? 'a source with no name');
    throw refusal(`${foreign.table} was filled from ${was}, and this is ${is}`);
  }
  const apart = states.find(({ checkpoint }) => checkpoint !== started.checkpoint);
  if (apart) throw refusal(`The tables are not in step: ${describe(started)}, ${describe(apart)}`);
  return JSON.parse(started.checkpoint) as Checkpoint;
}

/** Takes the tables, by their full names, out of earlier writers' rows and into a new one. */
export async function claimCheckpoint(
  query: Query,
  schema: string,
  tables: readonly string[],
  source: string | null,
): Promise<CheckpointRow> {
  const store = fullName(schema, CHECKPOINT_TABLE);
  await createCheckpointTable(query, store);
  const states: TableState[] = [];
  for (const table of tables) states.push(await readState(query, store, table));
  const checkpoint = commonCheckpoint(states, source);

  // A table that this writer leaves out keeps its old checkpoint, under a writer that is nobody.
  await query(
    `UPDATE ${store} SET writer = gen_random_uuid(), tables = ARRAY(
       SELECT oid::regclass FROM pg_class
       WHERE oid = ANY (tables) AND oid <> ALL ($1::text[]::regclass[])
     ) WHERE tables && $1::text[]::regclass[]`,
    [tables],
  );
  await query(
    `DELETE FROM ${store} WHERE NOT EXISTS (SELECT FROM pg_class WHERE oid = ANY (tables))`,
  );
  const { rows } = await query(
    `INSERT INTO ${store} (writer, format, tables, source, checkpoint)
     VALUES (gen_random_uuid(), ${FORMAT}, $1::text[]::regclass[], $2, $3::text::jsonb)
     RETURNING writer::text`,
    [tables, source, checkpoint ? JSON.stringify(checkpoint) : null],
  );
  const writer = rows[0]?.writer;

  const save: CheckpointRow['save'] = async (queryOfBatch, next, inserts) => {
    const values = [JSON.stringify(next), writer];
    const steps = [
      `saved AS (UPDATE ${store} SET checkpoint = $1::text::jsonb WHERE writer = $2 RETURNING 1)`,
    ];
    for (const insert of inserts) {
      const text = insert.textFrom(values.length + 1);
      steps.push(`insert_${steps.length} AS (${text} WHERE EXISTS (SELECT FROM saved))`);
      values.push(...insert.values);
    }
    const saved = await queryOfBatch(`WITH ${steps.join(', ')} SELECT 1 FROM saved`, values);
    if (!saved.rows.length) throw secondWriter(tables);
  };
  return { checkpoint, save };
}
