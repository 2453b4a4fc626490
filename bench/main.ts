// Usage: pnpm bench [section…]. ROUNDS sets how many runs each median is taken over.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { EVM_BLOCKS, measure } from '../test/install/sizes.js';
import { compareCatchUps } from './catch-up.js';
import { CHAIN_SECTIONS } from './chain/sections.js';
import { measureDecoding } from './decoding.js';
import { print, ROUNDS, type Sections } from './harness.js';
import { MESSAGE_SECTIONS } from './messages/sections.js';
import { measureProof } from './proof.js';
import { measureSql } from './sql/measure.js';

/** Runs a benchmark that is a program of its own. If it fails, so does this command. */
async function runScript(script: string, ...args: string[]): Promise<void> {
  const command = ['--expose-gc', '--import', 'tsx', join(import.meta.dirname, script), ...args];
  const child = spawn(process.execPath, command, { stdio: 'inherit' });
  const [exitCode] = (await once(child, 'exit')) as [number | null];
  if (exitCode !== 0) process.exitCode = 1;
}

async function printSize(): Promise<void> {
  const { gzippedKb } = await measure(EVM_BLOCKS);
  print(`${EVM_BLOCKS}, minified and gzipped`, `${gzippedKb.toFixed(1)} kB`);
}

const SECTIONS: Sections = {
  faults: () => runScript('faults/main.ts'),
  ...CHAIN_SECTIONS,
  'catch-up': compareCatchUps,
  proof: () => console.table(measureProof()),
  decoding: async () => console.table(await measureDecoding()),
  sql: async () => console.log(await measureSql()),
  ...MESSAGE_SECTIONS,
  stamp: () => runScript('chain/stamp.ts'),
  'recent-ids': () => runScript('recent-ids.ts'),
  size: printSize,
  books: () => runScript('books/main.ts'),
  kdb: () => runScript('kdb/main.ts'),
  'kdb-tricks': () => runScript('kdb/tricks.ts'),
  relay: () => runScript('relay/rate.ts', '1000', '200', String(ROUNDS)),
  'relay-load': () => runScript('relay/load.ts'),
  kafka: () => runScript('kafka/main.ts'),
};

const known = Object.keys(SECTIONS);
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no section ${unknown}. Choose from: ${known.join(', ')}`);
  process.exit(2);
}

const machine = `${cpus().length} × ${cpus()[0]?.model ?? 'an unknown CPU'}`;
console.log(`Node ${process.version}, ${machine}, medians of ${ROUNDS}`);
for (const name of asked.length ? asked : known) {
  console.log(name);
  await SECTIONS[name]?.();
}
// The peers keep sockets and timers that nothing closes.
process.exit();
