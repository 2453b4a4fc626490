import { MillraceError } from '@millrace/core';
import type { Row } from '../values/plain.js';

/** One update of a table. Its rows are made and indexed once, however many streams read it. */
export interface Batch {
  /** The rows of these symbols, in order. Throws if the update is malformed. */
  readonly select: (symbols: ReadonlySet<string> | undefined) => readonly Row[];
}

function symbolIn({ sym }: Row): string {
  if (typeof sym === 'string') return sym;
  throw new MillraceError('DECODE_FAILED', 'sym: a row has no symbol to filter by', {
    field: 'sym',
  });
}

function groupBySymbol(rows: readonly Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const symbol = symbolIn(row);
    const group = groups.get(symbol);
    if (group) group.push(row);
    else groups.set(symbol, [row]);
  }
  return groups;
}

export function createBatch(readRows: () => readonly Row[]): Batch {
  let rows: readonly Row[] | undefined;
  let groups: Map<string, Row[]> | undefined;
  return {
    select(symbols) {
      rows ??= readRows();
      if (!symbols) return rows;
      if (symbols.size > 1) return rows.filter((row) => symbols.has(symbolIn(row)));
      // With a stream for each of many symbols, grouping once saves a scan of the rows for each.
      groups ??= groupBySymbol(rows);
      const [symbol = ''] = symbols;
      return groups.get(symbol) ?? [];
    },
  };
}
