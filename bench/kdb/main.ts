import { deepStrictEqual } from 'node:assert';
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { deserialize, type QTable, toPlain, toRows } from '@millrace/kdb';
import { median } from '../harness.js';
import { ROWS, tradeMessage } from './trades.js';

const RUNS = 5;
const TARGET = 3;

// node-q exports only its socket client, so its decoder is taken from the file that holds it.
const nodeQ = createRequire(import.meta.url)('node-q/lib/c.js') as {
  deserialize: (message: Buffer, nanosToDate?: boolean, flipTables?: boolean) => unknown;
};

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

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

const trades = tradeMessage('char');
checkAgreement(trades);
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
const withStrings = tradeMessage('string');
checkAgreement(withStrings);
compare(
  'To rows, with a column of strings',
  () => toRows(deserialize(withStrings)),
  () => nodeQ.deserialize(withStrings),
);

if (ratio < TARGET) {
  console.error(`Short of the target of ${TARGET} times.`);
  process.exitCode = 1;
}
