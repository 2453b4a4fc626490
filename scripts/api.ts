// Writes a report of each entry point's API to api/. With --check, fails if one is out of date.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { apiReports } from './api-report.js';
import { compile } from './compile.js';
import { listAllEntryPoints, root } from './workspace.js';

const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;
const folder = join(root, 'api');
const reports = apiReports(compile(), listAllEntryPoints());
const stored = new Map(
  (existsSync(folder) ? readdirSync(folder) : []).map((name) => [
    name,
    readFileSync(join(folder, name), 'utf8').replaceAll('\r\n', '\n'),
  ]),
);
const stale = [...new Set([...reports.keys(), ...stored.keys()])].filter(
  (name) => name.endsWith('.md') && reports.get(name) !== stored.get(name),
);

if (!check) {
  mkdirSync(folder, { recursive: true });
  for (const name of stale) {
    const report = reports.get(name);
    if (report) writeFileSync(join(folder, name), report);
    else rmSync(join(folder, name));
  }
  console.log(`${stale.length} of ${reports.size} API reports changed.`);
} else if (stale.length) {
  console.error(`The public API differs from ${stale.map((name) => `api/${name}`).join(', ')}.`);
  console.error('Run `pnpm api` and read `git diff api`. If the change is meant, commit it.');
  process.exitCode = 1;
} else {
  console.log(`${reports.size} API reports match the code.`);
}
