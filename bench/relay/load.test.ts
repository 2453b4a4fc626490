import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

async function load(...size: number[]) {
  const command = ['--expose-gc', '--import', 'tsx', 'load.ts', ...size.map(String)];
  const { stdout } = await promisify(execFile)('node', command, { cwd: import.meta.dirname });
  return JSON.parse(stdout);
}

function growthMb({ retainedMbAtEachTenth: [before, ...during] }: any) {
  return Math.max(...during) - before;
}

const PATIENT = { timeout: 400_000 };

it('sends 10,000 records to 1,000 clients, of which one never reads', PATIENT, async () => {
  const report = await load(1000, 10_000, 100);
  expect(report).toMatchObject({ leastReceived: 10_000, faults: 0 });
  // Of 1,000 MB sent. The `load` script sends records six times the size.
  expect(growthMb(report)).toBeLessThan(20);
});

it('holds nothing for that client once it is far behind', PATIENT, async () => {
  // 20 MB a client is more than the kernel's buffers take.
  const report = await load(3, 10_000, 2000);
  expect(report).toMatchObject({ leastReceived: 10_000, faults: 0, droppedClients: 1 });
  expect(growthMb(report)).toBeLessThan(8);
});
