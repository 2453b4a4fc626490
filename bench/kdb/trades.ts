import { q, serialize } from '@millrace/kdb';

export const ROWS = 1_000_000;

/** The type of the column `cond`, which holds a trade's conditions. */
type ConditionType = 'char' | 'string';

const column = <T>(cell: (row: number) => T): T[] =>
  Array.from({ length: ROWS }, (_, row) => cell(row));

/** The trade table of a stock tickerplant, with 500 symbols in a fixed, scattered order. */
export function tradeMessage(conditionType: ConditionType): Buffer {
  const scatter = (row: number): number => Math.imul(row, 0x9e3779b1) >>> 8;
  const symbols = Array.from({ length: 500 }, (_, n) =>
    (n * 3001 + 5e4).toString(36).toUpperCase(),
  );
  const cond =
    conditionType === 'char'
      ? q.char(column((row) => 'ABCE'.charAt(row % 4)))
      : column((row) => '@FTI'.slice(row % 3));
  const table = q.table({
    time: q.timespan(column((row) => 34_200_000_000_000n + BigInt(row) * 23_400_017n)),
    sym: q.symbol(column((row) => symbols[scatter(row) % symbols.length] ?? '')),
    price: q.float(column((row) => (scatter(row) % 50_000) / 100)),
    size: q.long(column((row) => scatter(row) % 10_000)),
    stop: q.boolean(column((row) => row % 20 === 0)),
    cond,
    ex: q.char(column((row) => 'NO'.charAt(row % 2))),
  });
  return Buffer.from(serialize(table));
}
