import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';

import { afterAll, expect, onTestFinished } from 'vitest';

import { CLIENTS, type Name } from './clients.fixture.js';
import { type Script, scriptedServer } from './server.fixture.js';
import type { Variant } from './small-heap-child.fixture.js';

/** Processor time, which a busy machine does not stretch. */
const QUICK_CPU_MS = 10_000;

/** Gives a function that says what a client in a child with a 256 MB heap makes of a server. */
export function useSmallHeap() {
  let child: ChildProcess | undefined;
  afterAll(() => void child?.kill('SIGKILL'));

  return async (name: Variant, script: Script): Promise<string> => {
    const like = name in CLIENTS ? (name as Name) : 'socket';
    const { url } = await scriptedServer(like, script);
    const running = (child ??= fork(new URL('small-heap-child.fixture.ts', import.meta.url), {
      execArgv: ['--max-old-space-size=256', '--import', 'tsx'],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    }));
    let stderr = '';
    running.stderr!.removeAllListeners('data').on('data', (chunk) => (stderr += String(chunk)));
    const settled = new AbortController();
    const { signal } = settled;
    let isWell = false;
    // A child that hangs must not take the later tests with it.
    onTestFinished(() => {
      if (isWell) return;
      running.kill('SIGKILL');
      child = undefined;
    });
    running.send({ name, url });
    const [{ outcome, cpuMs }] = await Promise.race([
      once(running, 'message', { signal }),
      once(running, 'close', { signal }).then(() => {
        throw new Error(`The child died: ${/FATAL.*/.exec(stderr)?.[0] ?? stderr}`);
      }),
    ]).finally(() => settled.abort());
    isWell = true;
    expect(cpuMs).toBeLessThan(QUICK_CPU_MS);
    return outcome;
  };
}
