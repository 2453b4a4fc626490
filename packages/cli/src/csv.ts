// Writes chain records as CSV that is safe to open in a spreadsheet, whatever text is on the chain.
import { isRollback } from '@millrace/chain';
import Papa from 'papaparse';
import { recordLine } from './format.js';

export interface CsvColumn {
  readonly name: string;
  readonly read: (record: object) => unknown;
}

export interface CsvFormat {
  readonly heading: string;
  readonly line: (record: object) => string;
}

/** A column for each of a record's fields, whose names are given between spaces. */
export function fieldColumns(names: string): CsvColumn[] {
  return names
    .split(' ')
    .map((name) => ({ name, read: (record): unknown => Reflect.get(record, name) }));
}

const FORMULA = /^[\s\p{Cc}]*[=+\-@＝＋－＠]|^[\t\r]/u;
const NUMBER_OR_DATE = /^(?=\D*\d)[\d\s.,:/%$€£()e+-]+$/u;
const TRUTH_VALUE = /^\s*(true|false)\s*$/u;
const LEADING_APOSTROPHE = /^'/u;

/**
 * Text that a spreadsheet would not leave as it is gets an apostrophe in front. So does text that
 * begins with one, so that a program which reads the file can always take one off.
 */
const NEEDS_APOSTROPHE = new RegExp(
  [FORMULA, NUMBER_OR_DATE, TRUTH_VALUE, LEADING_APOSTROPHE].map(({ source }) => source).join('|'),
  'iu',
);

/** In many countries, a spreadsheet splits at semicolons. */
const needsQuotes = (cell: unknown): boolean => typeof cell === 'string' && /[;\t]/.test(cell);

function toCell(value: unknown, bigints: 'number' | 'string'): unknown {
  if (typeof value === 'bigint' && bigints === 'string') return value.toString();
  if (typeof value === 'object' && value) return recordLine(value, bigints);
  // JSON escapes control characters. CSV cannot, and they must not steer a terminal.
  if (typeof value === 'string' && process.stdout.isTTY) return value.replace(/\p{Cc}/gu, '\ufffd');
  return value;
}

const toLine = (cells: unknown[]): string =>
  Papa.unparse([cells], { escapeFormulae: NEEDS_APOSTROPHE, quotes: needsQuotes });

/** The first of the columns must be the height. A last one, `reverted`, is added. */
export function csvFormat(
  columns: readonly CsvColumn[],
  bigints: 'number' | 'string' = 'number',
): CsvFormat {
  const all = [...columns, ...fieldColumns('reverted')];
  const blanks = columns.slice(1).map(() => undefined);
  return {
    heading: toLine(all.map(({ name }) => name)),
    line: (record) =>
      isRollback(record)
        ? toLine([record.from, ...blanks, 'rollback'])
        : toLine(all.map(({ read }) => toCell(read(record), bigints))),
  };
}
