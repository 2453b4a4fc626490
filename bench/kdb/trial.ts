// Usage: trial <work> <file of an IPC message>. Prints the milliseconds of CPU time that it took.
import { readFileSync } from 'node:fs';
import { deserialize, serialize, toRows } from '@millrace/kdb';

const [work = '', path = ''] = process.argv.slice(2);
const message = readFileSync(path);
const table = deserialize(message);

const WORK = {
  deserialize: () => deserialize(message),
  serialize: () => serialize(table),
  toRows: () => toRows(table),
};
export type Work = keyof typeof WORK;

const action = WORK[work as Work];
// The first run is for the compiler, and its garbage is not counted.
action();
globalThis.gc?.();
const start = process.cpuUsage();
action();
const { user, system } = process.cpuUsage(start);
console.log((user + system) / 1000);
