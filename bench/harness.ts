import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';

export const ROUNDS = Number(process.env.ROUNDS ?? 7);

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] as number;

/** Benchmarks by the name that `pnpm bench` takes. */
export type Sections = Record<string, () => Promise<void> | void>;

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

/** Starts a server in a process of its own, which ends with this one. Resolves with its URL. */
export async function startServer(program: string): Promise<string> {
  const isBundled = program.endsWith('.mjs');
  const server = fork(program, { execArgv: isBundled ? [] : process.execArgv });
  const [origin] = (await once(server, 'message')) as [string];
  return origin;
}

/** Runs a bundled trial in a fresh process, so that it inherits no JIT state or heap. */
export async function runProgram(program: string, args: string[], env = {}): Promise<string> {
  const command = [...NODE_FLAGS, program, ...args];
  const options = { env: { ...process.env, ...env }, timeout: 300_000 };
  const { stdout } = await promisify(execFile)(process.execPath, command, options);
  return stdout;
}

/** Puts off a set-up until a section needs it, and shares it from then on. */
export function startOnce<T>(start: () => Promise<T>): () => Promise<T> {
  let started: Promise<T> | undefined;
  return () => {
    started ??= start();
    return started;
  };
}
