import { paint } from './screen.js';

/** What a stream delivered, with its reverts applied, against what its server holds. */
export interface Tally {
  readonly name: string;
  readonly expected: number;
  readonly held: number;
  readonly missing: number;
  readonly repeated: number;
  readonly orphaned: number;
  readonly isInOrder: boolean;
}

export function tally(name: string, held: readonly string[], truth: readonly string[]): Tally {
  const distinct = new Set(held);
  const canonical = new Set(truth);
  return {
    name,
    expected: truth.length,
    held: held.length,
    missing: truth.filter((key) => !distinct.has(key)).length,
    repeated: held.length - distinct.size,
    orphaned: [...distinct].filter((key) => !canonical.has(key)).length,
    isInOrder:
      [...distinct].filter((key) => canonical.has(key)).join() ===
      truth.filter((key) => distinct.has(key)).join(),
  };
}

export const isRight = (row: Tally): boolean =>
  row.expected > 0 && row.isInOrder && row.missing + row.repeated + row.orphaned === 0;

const COLUMNS = ['expected', 'held', 'missing', 'repeated', 'orphaned'] as const;

export function showTallies(rows: readonly Tally[]): void {
  const width = Math.max(...rows.map(({ name }) => name.length));
  console.log(paint('dim', `\n  ${''.padEnd(width)}  ${COLUMNS.join('  ')}`));
  for (const row of rows) {
    const cells = COLUMNS.map((column) => String(row[column]).padStart(column.length));
    const fault = row.isInOrder ? 'WRONG' : 'WRONG ORDER';
    const verdict = isRight(row) ? paint('green', 'ok') : paint('red', fault);
    console.log(`  ${row.name.padEnd(width)}  ${cells.join('  ')}  ${verdict}`);
  }
}
