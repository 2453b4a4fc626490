import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { pages, samplesOf } from './pages.js';
import { saveSample } from './save-sample.js';

const runnable = pages()
  .flatMap(samplesOf)
  .filter(({ runs }) => runs);

test('some samples are marked to be run', () => {
  expect(runnable.length).toBeGreaterThan(1);
});

test.each(runnable)('$page:$line runs and exits by itself', async (sample) => {
  const file = saveSample(sample);
  const { stderr } = await promisify(execFile)(process.execPath, ['--import', 'tsx', file]);
  expect(stderr).toBe('');
});
