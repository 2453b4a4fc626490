import { unpack } from './columns.js';
import { fullName } from './create-tables.js';
import type { Query } from './database.js';
import { quote } from './names.js';
import type { EncodedRow } from './rows.js';
import { BLOCK_NUMBER, type CheckedTable } from './tables.js';

/** An `INSERT … SELECT` that can be part of a larger statement. */
export interface Insert {
  /** Its text, given the number of its first parameter. */
  readonly textFrom: (firstParameter: number) => string;
  readonly values: readonly string[];
}

const namesOf = ({ columns }: CheckedTable): string =>
  columns.map(({ name }) => quote(name)).join(', ');

/** Rows travel as one array for each column, so a statement is the same for any number of them. */
const selectRows = ({ columns }: CheckedTable, firstParameter = 1): string =>
  `SELECT ${columns.map(({ type }, index) => unpack(type, firstParameter + index)).join(', ')}`;

const toArrays = ({ columns }: CheckedTable, rows: readonly EncodedRow[]): string[] =>
  columns.map((_, index) => `{${rows.map(({ cells }) => cells[index]).join(',')}}`);

export function toInsert(schema: string, table: CheckedTable, rows: readonly EncodedRow[]): Insert {
  const into = `INSERT INTO ${fullName(schema, table.name)} (${namesOf(table)})`;
  return {
    textFrom: (firstParameter) => `${into} ${selectRows(table, firstParameter)}`,
    values: toArrays(table, rows),
  };
}

/** Deletes the rows of the heights `from` to `to`, inclusive, and gives their number. */
export async function deleteBlocks(
  query: Query,
  schema: string,
  table: CheckedTable,
  { from, to }: { readonly from: number; readonly to: number },
): Promise<number> {
  const { count } = await query(
    `DELETE FROM ${fullName(schema, table.name)} WHERE ${BLOCK_NUMBER} BETWEEN $1 AND $2`,
    [from, to],
  );
  return count;
}

/**
 * Deletes an equal row of that block for each of these, and gives their number. Rows are known by
 * their contents and have no key, since some nodes give two logs of a block the same index.
 */
export async function deleteRows(
  query: Query,
  schema: string,
  table: CheckedTable,
  { height, rows }: { readonly height: number; readonly rows: readonly EncodedRow[] },
): Promise<number> {
  const target = fullName(schema, table.name);
  const contents = `ROW(${namesOf(table)})::text`;
  const isInBlock = `${BLOCK_NUMBER} = $${table.columns.length + 1}`;
  const { count } = await query(
    `DELETE FROM ${target} WHERE ${isInBlock} AND (tableoid, ctid) IN (
       SELECT stored.tableoid, stored.ctid
       FROM (
         SELECT tableoid, ctid, ${contents}, row_number() OVER (PARTITION BY ${contents})
         FROM ${target} WHERE ${isInBlock}
       ) AS stored (tableoid, ctid, contents, copy)
       JOIN (
         SELECT ${contents}, count(*)
         FROM (${selectRows(table)}) AS given (${namesOf(table)}) GROUP BY ${contents}
       ) AS undone (contents, copies) USING (contents)
       WHERE copy <= copies
     )`,
    [...toArrays(table, rows), height],
  );
  return count;
}
