import { unpack } from './columns.js';
import type { Query } from './database.js';
import { fullName, quote } from './names.js';
import type { EncodedRow } from './rows.js';
import { BLOCK_NUMBER, type CheckedTable } from './tables.js';

/** An `INSERT … SELECT` that can be part of a larger statement. */
export interface Insert {
  /** Its text, given the number of its first parameter. */
  readonly textFrom: (firstParameter: number) => string;
  readonly values: readonly string[];
}

/** The heights `from` to `to`, inclusive. */
export interface Heights {
  readonly from: number;
  readonly to: number;
}

const columnList = ({ columns }: CheckedTable): string =>
  columns.map(({ name }) => quote(name)).join(', ');

/** Rows travel as one array for each column, so a statement is the same for any number of them. */
const selectRows = ({ columns }: CheckedTable, firstParameter = 1): string =>
  `SELECT ${columns.map(({ type }, index) => unpack(type, firstParameter + index)).join(', ')}`;

/** One PostgreSQL array literal for each column. */
function toArrays({ columns }: CheckedTable, rows: readonly EncodedRow[]): string[] {
  return columns.map((_column, index) => {
    const elements = rows.map(({ cells }) => cells[index]);
    return `{${elements.join(',')}}`;
  });
}

export function toInsert(schema: string, table: CheckedTable, rows: readonly EncodedRow[]): Insert {
  const into = `INSERT INTO ${fullName(schema, table.name)} (${columnList(table)})`;
  return {
    textFrom: (firstParameter) => `${into} ${selectRows(table, firstParameter)}`,
    values: toArrays(table, rows),
  };
}

/** Deletes the rows of whole blocks, and returns their number. */
export async function deleteBlocks(
  query: Query,
  schema: string,
  table: CheckedTable,
  { from, to }: Heights,
): Promise<number> {
  const { count } = await query(
    `DELETE FROM ${fullName(schema, table.name)} WHERE ${BLOCK_NUMBER} BETWEEN $1 AND $2`,
    [from, to],
  );
  return count;
}

/**
 * For each of `rows`, deletes one equal row of that block, and returns how many it deleted. Rows are
 * known by their contents and have no key, since some nodes give two logs of a block the same index.
 *
 * The statement numbers the stored copies of each row (`copy`), counts the copies that are undone
 * (`copies`), and deletes that many by their physical address.
 */
export async function deleteRows(
  query: Query,
  schema: string,
  table: CheckedTable,
  { height, rows }: { readonly height: number; readonly rows: readonly EncodedRow[] },
): Promise<number> {
  const target = fullName(schema, table.name);
  const contents = `ROW(${columnList(table)})::text`;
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
         FROM (${selectRows(table)}) AS given (${columnList(table)}) GROUP BY ${contents}
       ) AS undone (contents, copies) USING (contents)
       WHERE copy <= copies
     )`,
    [...toArrays(table, rows), height],
  );
  return count;
}
