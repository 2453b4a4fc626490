// Turns a record into rows, through each table's `row` function, and checks every cell.
import { MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { asMillraceError } from '@millrace/core/provider';
import { COLUMN_CODECS, type Row } from './columns.js';
import type { CheckedTable, Column } from './tables.js';

/** A row that is ready to be sent: each cell is an element of a PostgreSQL array literal. */
export interface EncodedRow {
  readonly table: CheckedTable;
  readonly cells: readonly string[];
}

/** Told of a column whose text had to be changed before PostgreSQL would store it. */
export type OnReplaced = (column: string, height: number) => void;

/** Providers name a record's height in these three ways. */
export function heightOf(record: object): number {
  const fields = record as Record<string, unknown>;
  const height = fields.blockNumber ?? fields.block_number ?? fields.number;
  if (Number.isSafeInteger(height)) return height as number;
  const summary = 'A record must have its height in blockNumber, block_number or number';
  throw invalidArgument(summary);
}

function rowsOf(table: CheckedTable, record: object, height: number): readonly Row[] {
  try {
    const rows = table.row(record);
    if (!rows) return [];
    return Array.isArray(rows) ? (rows as readonly Row[]) : [rows as Row];
  } catch (error) {
    const summary = `The row function of ${table.name} failed in block ${height}`;
    throw asMillraceError(error, 'INVALID_ARGUMENT', summary);
  }
}

function badCellError(
  table: CheckedTable,
  column: Column,
  row: Row,
  height: number,
): MillraceError {
  const field = `${table.name}.${column.name}`;
  const value = row[column.name];
  const got = typeof value === 'number' ? `the number ${value}` : `a value of type ${typeof value}`;
  const summary =
    value === undefined
      ? `A row in block ${height} has nothing for ${field}. Give null to leave it empty`
      : `${field} takes ${COLUMN_CODECS[column.type].takes}, but got ${got} in block ${height}`;
  return new MillraceError('INVALID_ARGUMENT', summary, { field });
}

/** Returns `undefined` if the row has nothing that fits the column. */
function encodeCell({ name, type }: Column, row: Row, onReplaced: () => void): string | undefined {
  const value = row[name];
  if (value !== null && value !== undefined) return COLUMN_CODECS[type].encode(value, onReplaced);
  // A field that is optional on the chain is `undefined`. One that is absent is probably misspelt.
  return name in Object(row) ? 'NULL' : undefined;
}

function encodeRow(
  table: CheckedTable,
  row: Row,
  height: number,
  onReplaced: OnReplaced,
): string[] {
  return table.columns.map((column, index) => {
    // The first column is `block_number`.
    if (index === 0) return String(height);
    const cell = encodeCell(column, row, () => onReplaced(`${table.name}.${column.name}`, height));
    if (cell === undefined) throw badCellError(table, column, row, height);
    return cell;
  });
}

/** The rows that a record gives, in every table. */
export function encodeRows(
  tables: readonly CheckedTable[],
  record: object,
  height: number,
  onReplaced: OnReplaced,
): EncodedRow[] {
  const encoded: EncodedRow[] = [];
  for (const table of tables) {
    for (const row of rowsOf(table, record, height)) {
      encoded.push({ table, cells: encodeRow(table, row, height, onReplaced) });
    }
  }
  return encoded;
}
