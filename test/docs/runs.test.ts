import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { entryPoints, pages, samplesOf } from './pages.js';

const runnable = pages()
  .flatMap(samplesOf)
  .filter(({ runs }) => runs);

test('some samples are marked to be run', () => {
  expect(runnable.length).toBeGreaterThan(1);
});

test.each(runnable)('$page:$line runs and exits by itself', async ({ code, line }) => {
  const folder = join(import.meta.dirname, '.tmp');
  const file = join(folder, `sample-${line}.ts`);
  const sources = entryPoints();
  const locate = (whole: string, name: string) =>
    sources[name] ? `from '${pathToFileURL(sources[name]).href}'` : whole;
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, code.replace(/from '([^']+)'/g, locate));
  const { stderr } = await promisify(execFile)(process.execPath, ['--import', 'tsx', file]);
  expect(stderr).toBe('');
});
