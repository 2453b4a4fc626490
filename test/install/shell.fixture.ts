import { execFile } from 'node:child_process';
import { delimiter } from 'node:path';

/** What pnpm and Vitest add to the environment would lend a consumer this checkout's modules. */
function usersEnvironment() {
  const lent =
    /^(NODE_PATH|NODE_ENV|VITEST.*|GIT_.*|npm_(package|lifecycle)_.*|npm_command|npm_execpath)$/;
  const kept = Object.entries(process.env).filter(([name]) => !lent.test(name));
  const folders = (process.env.PATH ?? '').split(delimiter);
  return {
    ...Object.fromEntries(kept),
    PATH: folders.filter((folder) => !folder.includes('node_modules')).join(delimiter),
    NO_COLOR: '1',
    DO_NOT_TRACK: '1',
    DENO_NO_UPDATE_CHECK: '1',
  };
}

/** Runs a program to its end and gives its output. A failure shows all that it printed. */
export function run(cwd: string, program: string, ...args: string[]) {
  return new Promise<{ stdout: string; stderr: string }>((resolve, reject) => {
    const options = { cwd, env: usersEnvironment(), timeout: 500_000, maxBuffer: 2 ** 26 };
    execFile(program, args, options, (error, stdout, stderr) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve({ stdout, stderr });
    }).stdin?.end();
  });
}
