import { expect, it } from 'vitest';
import { compile } from './compile.js';
import { pages, samplesOf } from './pages.js';

it('compiles every TypeScript sample in the docs', { timeout: 300_000 }, () => {
  const samples = pages().flatMap(samplesOf);
  const wrong = {
    page: 'wrong',
    line: 1,
    code: "import { createSocket } from 'millrace/core';\ncreateSocket({});",
  };
  expect(samples.length).toBeGreaterThan(0);
  expect(compile([...samples, wrong])).toEqual([
    expect.stringMatching(/^wrong:2 .*'url' is missing/),
  ]);
});
