import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

async function load(...size: number[]) {
  const command = ['--expose-gc', '--import', 'tsx', 'run.fixture.ts', ...size.map(String)];
  const { stdout } = await promisify(execFile)('node', command, { cwd: import.meta.dirname });
  return JSON.parse(stdout);
}

// `pnpm --filter @millrace/relay load` does both at once: 1,000 clients and 10,000 records.

it('serves 1,000 clients without loss', { timeout: 180_000 }, async () => {
  expect(await load(1000, 300, 100)).toMatchObject({ leastReceived: 300, faults: 0 });
});

it(
  'holds no more after 10,000 records, though one client never reads',
  { timeout: 180_000 },
  async () => {
    const report = await load(10, 10_000, 2000);
    expect(report).toMatchObject({ leastReceived: 10_000, faults: 0, droppedClients: 1 });
    // Each client is sent 20 MB.
    const [before, ...during] = report.retainedMbAtEachTenth;
    expect(Math.max(...during) - before).toBeLessThan(8);
  },
);
