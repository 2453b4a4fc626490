import { deepStrictEqual } from 'node:assert';
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { deserialize, q, type QTable, serialize, toPlain, toRows } from '@millrace/kdb';
import { median } from '../harness.js';

const ROWS = 1_000_000;
const RUNS = 5;
const TARGET = 3;

// node-q exports only its socket client, so its decoder is taken from the file that holds it.
const nodeQ = createRequire(import.meta.url)('node-q/lib/c.js') as {
  deserialize: (message: Buffer, nanosToDate?: boolean, flipTables?: boolean) => unknown;
};

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

const column = <T>(cell: (row: number) => T): T[] =>
  Array.from({ length: ROWS }, (_, row) => cell(row));

/** The trade table of a stock tickerplant, with 500 symbols in a fixed, scattered order. */
function tradeMessage(cond: unknown): Buffer {
  const scatter = (row: number): number => Math.imul(row, 0x9e3779b1) >>> 8;
  const symbols = Array.from({ length: 500 }, (_, n) =>
    (n * 3001 + 5e4).toString(36).toUpperCase(),
  );
  const table = q.table({
    time: q.timespan(column((row) => 34_200_000_000_000n + BigInt(row) * 23_400_017n)),
    sym: q.symbol(column((row) => symbols[scatter(row) % symbols.length] ?? '')),
    price: q.float(column((row) => (scatter(row) % 50_000) / 100)),
    size: q.long(column((row) => scatter(row) % 10_000)),
    stop: q.boolean(column((row) => row % 20 === 0)),
    cond,
    ex: q.char(column((row) => 'NO'.charAt(row % 2))),
  });
  const message = Buffer.from(serialize(table));
  checkAgreement(message);
  return message;
}

function checkAgreement(message: Buffer): void {
  const ours = toRows(deserialize(message));
  const theirs = nodeQ.deserialize(message, false) as unknown[];
  deepStrictEqual([ours.length, theirs.length], [ROWS, ROWS]);
  for (let index = 0; index < ROWS; index += 997) {
    const row = ours[index];
    deepStrictEqual({ ...row, time: Number(row?.time), size: Number(row?.size) }, theirs[index]);
  }
}

function timeMs(decode: () => unknown): number {
  // Neither side pays for the other's garbage.
  collectGarbage();
  const start = performance.now();
  decode();
  return performance.now() - start;
}

function compare(name: string, ours: () => unknown, theirs: () => unknown): number {
  const runs = Array.from({ length: RUNS }, () => [timeMs(ours), timeMs(theirs)] as const);
  const oursMs = median(runs.map(([time]) => time));
  const theirsMs = median(runs.map(([, time]) => time));
  const ratio = theirsMs / oursMs;
  console.log(
    `${name}: Millrace ${oursMs.toFixed(0)} ms, node-q ${theirsMs.toFixed(0)} ms, ${ratio.toFixed(1)} times as fast`,
  );
  return ratio;
}

const trades = tradeMessage(q.char(column((row) => 'ABCE'.charAt(row % 4))));
console.log(`${ROWS} rows, ${(trades.length / 1e6).toFixed(1)} MB, median of ${RUNS} runs`);
// node-q is at its fastest here: no rows, no Dates, and longs rounded to doubles.
const ratio = compare(
  'To columns',
  () => deserialize(trades),
  () => nodeQ.deserialize(trades, false, false),
);

console.log('With conversion to plain JavaScript, which the target does not cover:');
compare(
  'To columns as plain arrays',
  () => (deserialize(trades) as QTable).columns.map(toPlain),
  () => nodeQ.deserialize(trades, false, false),
);
compare(
  'To rows, each with its defaults',
  () => toRows(deserialize(trades)),
  () => nodeQ.deserialize(trades),
);
const withStrings = tradeMessage(column((row) => '@FTI'.slice(row % 3)));
compare(
  'To rows, with a column of strings',
  () => toRows(deserialize(withStrings)),
  () => nodeQ.deserialize(withStrings),
);

if (ratio < TARGET) {
  console.error(`Short of the target of ${TARGET} times.`);
  process.exitCode = 1;
}
