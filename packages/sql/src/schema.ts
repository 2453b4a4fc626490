// Creates the schema and the tables that are missing, and checks those that exist.
import { invalidArgument } from '@millrace/core/internal';
import { COLUMN_CODECS } from './columns.js';
import type { Query } from './database.js';
import { cannotResumeError } from './errors.js';
import { fullName, quote } from './names.js';
import { BLOCK_NUMBER, type CheckedTable } from './tables.js';

/** The schema in which the connection would create a table. */
export async function currentSchema(query: Query): Promise<string> {
  const { rows } = await query('SELECT current_schema()::text AS name');
  const name = rows[0]?.name;
  if (name) return name;
  throw invalidArgument('The search path names no schema that exists', 'Name a schema.');
}

/** Creates a missing schema. `IF NOT EXISTS` would need the right to create one even if it is there. */
export async function createSchema(query: Query, schema: string): Promise<void> {
  const { rows } = await query('SELECT 1 FROM pg_namespace WHERE nspname = $1', [schema]);
  if (rows.length === 0) await query(`CREATE SCHEMA ${quote(schema)}`);
}

/** The type of each column, by name. It is empty if there is no such table. */
export async function readColumns(query: Query, table: string): Promise<Map<unknown, unknown>> {
  const { rows } = await query(
    `SELECT attname::text AS name, typname::text AS type
     FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
     WHERE attrelid = to_regclass($1) AND attnum > 0`,
    [table],
  );
  return new Map(rows.map(({ name, type }) => [name, type]));
}

/** Creates a table, or checks that the one which is there has the columns. It may have more. */
export async function createTable(
  query: Query,
  schema: string,
  table: CheckedTable,
): Promise<void> {
  const target = fullName(schema, table.name);
  const existing = await readColumns(query, target);
  if (existing.size === 0) {
    const columns = table.columns.map(({ name, type }) => `${quote(name)} ${type}`);
    await query(`CREATE TABLE ${target} (${columns.join(', ')})`);
    // A reorg finds its rows by height.
    await query(`CREATE INDEX ON ${target} (${BLOCK_NUMBER})`);
    return;
  }
  for (const { name, type } of table.columns) {
    if (existing.get(name) === COLUMN_CODECS[type].catalogName) continue;
    throw cannotResumeError(
      `The table ${table.name} exists, but has no column ${name} of type ${type}`,
    );
  }
}
