import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { encodePlan, type Plan } from './plan.js';
import type { ReaderName } from './readers.js';
import type { TrialName } from './trials.js';

export const ROUNDS = Number(process.env.ROUNDS ?? 7);

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] as number;

export type RunTrial = (trial: TrialName, plan: Plan, reader: ReaderName) => Promise<number>;

/** Starts the feed server, which ends with this process. */
export async function startHarness(): Promise<RunTrial> {
  const program = join(import.meta.dirname, '.tmp', 'trial.mjs');
  // tsx would add a call to every closure, which the published code does not have.
  await build({
    ...{ entryPoints: [join(import.meta.dirname, 'trial.ts')], outfile: program },
    ...{ bundle: true, platform: 'node', format: 'esm', external: ['viem', 'ethers'] },
    banner: {
      js: "import { createRequire } from 'module'; const require = createRequire(import.meta.url);",
    },
  });
  const server = fork(join(import.meta.dirname, 'feed-server.ts'));
  const [origin] = (await once(server, 'message')) as [string];
  const flags = [
    '--expose-gc',
    '--disallow-code-generation-from-strings',
    ...(process.env.NODE_FLAGS?.split(' ') ?? []),
  ];
  return async (trial, plan, reader) => {
    const args = [...flags, program, trial, origin + encodePlan(plan), reader];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 300_000 });
    return Number(stdout);
  };
}
