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

export const NODE_FLAGS = [
  '--expose-gc',
  '--disallow-code-generation-from-strings',
  ...(process.env.NODE_FLAGS?.split(' ') ?? []),
];

export const print = (label: string, figure: string): void =>
  console.log(`  ${label.padEnd(58)}${figure}`);

/** Builds a program, since tsx would add a call to every closure, which the published code does not have. */
export async function bundle(source: string, name: string): Promise<string> {
  const program = join(import.meta.dirname, '.tmp', `${name}.mjs`);
  await build({
    entryPoints: [source],
    outfile: program,
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['viem', 'ethers'],
    banner: {
      js: "import { createRequire } from 'module'; const require = createRequire(import.meta.url);",
    },
  });
  return program;
}

/** Starts the feed server, which ends with this process. */
export async function startHarness(): Promise<RunTrial> {
  const program = await bundle(join(import.meta.dirname, 'trial.ts'), 'trial');
  const server = fork(join(import.meta.dirname, 'feed-server.ts'));
  const [origin] = (await once(server, 'message')) as [string];
  return async (trial, plan, reader) => {
    const args = [...NODE_FLAGS, program, trial, origin + encodePlan(plan), reader];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 300_000 });
    return Number(stdout);
  };
}
