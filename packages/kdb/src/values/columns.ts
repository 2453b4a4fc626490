/**
 * Turns a table's declared column types into codecs that read rows, and into columns to publish.
 */
import type { Codec } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';
import { stringOf } from './from-plain.js';
import { list, type QType, type QValue, type Stored } from './model.js';
import { converterOf, type QPlain } from './plain.js';
import { type QInputs, store } from './store.js';
import { TYPES, vectorOf } from './types.js';

/** `'string'` is a char vector in each row, and `'float[]'` a float vector in each row. */
export type ColumnType = QType | 'string' | `${Exclude<QType, 'char'>}[]`;

/** A table's columns and their types, in order. */
export type Columns = Readonly<Record<string, ColumnType>>;

type Cell<Type, Forms extends Record<QType, unknown>> = Type extends QType
  ? Forms[Type]
  : Type extends `${infer Item extends QType}[]`
    ? readonly Forms[Item][]
    : string;

/** A row as it is read. */
export type RowOf<C extends Columns> = { -readonly [Name in keyof C]: Cell<C[Name], QPlain> };

/** A row as it may be written. */
export type InputRowOf<C extends Columns> = { readonly [Name in keyof C]: Cell<C[Name], QInputs> };

interface Column {
  /** Reads a cell, in any spelling, into its plain form. */
  readonly plain: Codec<unknown>;
  /** Reads a cell into what `build` takes. */
  readonly stored: Codec<unknown>;
  /** Makes the whole column from its stored cells. */
  readonly build: (cells: unknown[]) => QValue;
}

const asList = (cells: unknown[]): QValue => list(cells as QValue[]);

function simpleColumn(type: QType): Column {
  const stored = c.codec(type, (input) => store(type, input));
  const build = (cells: unknown[]): QValue => vectorOf(type, cells as Stored[]);
  return { stored, plain: c.map(stored, converterOf(type)), build };
}

/** A column with a vector in each row, whose items are like the cells of `item`. */
function nestedColumn(item: Column): Column {
  const asArray = c.map(c.unknown, (input) =>
    ArrayBuffer.isView(input) ? Array.from(input as Uint8Array) : input,
  );
  const storedItems = c.map(asArray, c.array(item.stored).read);
  return {
    plain: c.map(asArray, c.array(item.plain).read),
    stored: c.map(storedItems, item.build),
    build: asList,
  };
}

function columnOf(name: string, type: unknown): Column {
  if (type === 'string') {
    return { plain: c.string, stored: c.map(c.string, stringOf), build: asList };
  }
  const item = String(type).replace(/\[\]$/, '');
  if (!Object.hasOwn(TYPES, item) || type === 'char[]') {
    const hint = `Use string, or one of ${Object.keys(TYPES).join(', ')}, with [] for a list.`;
    throw invalidArgument(`Column ${name} has the unknown type ${String(type)}`, hint);
  }
  const simple = simpleColumn(item as QType);
  return item === type ? simple : nestedColumn(simple);
}

function compile(columns: Columns): [name: string, column: Column][] {
  const entries = c.isObject(columns) ? Object.entries(columns) : [];
  if (!entries.length) {
    throw invalidArgument("columns must be like { sym: 'symbol', price: 'float' }");
  }
  return entries.map(([name, type]) => [name, columnOf(name, type)]);
}

function rowCodec(columns: Columns, form: 'plain' | 'stored'): Codec<Record<string, unknown>> {
  const fields = compile(columns).map(([name, column]) => [name, column[form]] as const);
  return c.object('row', Object.fromEntries(fields));
}

/**
 * A codec for one row. It gives the same values from IPC, JSON and CSV, and keeps other columns.
 */
export function row<const C extends Columns>(columns: C): Codec<RowOf<C>> {
  return rowCodec(columns, 'plain') as Codec<RowOf<C>>;
}

/** A codec for a whole table. */
export function rows<const C extends Columns>(columns: C): Codec<RowOf<C>[]> {
  return c.array(row(columns));
}

/** Turns rows into columns in two steps, so that a bad row is refused before it joins a batch. */
export interface ColumnWriter {
  /** Checks one row, and gives its stored cells in the columns' order. */
  readonly cells: Codec<unknown[]>;
  /** Makes a list of columns from the cells of many rows. */
  readonly columns: (rows: readonly unknown[][]) => QValue;
}

export function columnWriter(columns: Columns): ColumnWriter {
  const compiled = compile(columns);
  return {
    cells: c.map(rowCodec(columns, 'stored'), (stored) => compiled.map(([name]) => stored[name])),
    columns(batch) {
      const built = compiled.map(([, column], index) => {
        const cellsOfColumn = batch.map((cells) => cells[index]);
        return column.build(cellsOfColumn);
      });
      return list(built);
    },
  };
}
