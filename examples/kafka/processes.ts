import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export interface Running {
  readonly child: ChildProcess;
  /** The next line that it prints. Rejects if it exits first. */
  readonly line: () => Promise<string>;
  /** Kills it without warning. */
  readonly close: () => Promise<void>;
}

/** Runs a script in a process of its own. */
export function run(script: URL, env: Record<string, string>): Running {
  const child = spawn(process.execPath, ['--import', 'tsx', fileURLToPath(script)], {
    env: { ...process.env, ...env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const kill = (): void => void child.kill('SIGKILL');
  process.once('exit', kill);
  const exited = once(child, 'exit').finally(() => process.off('exit', kill));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    child,
    async line() {
      const next = await lines.next();
      if (next.done) throw new Error(`${script.pathname} has exited`);
      return next.value;
    },
    async close() {
      kill();
      await exited;
    },
  };
}
