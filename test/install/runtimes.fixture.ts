import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { lacks } from '@millrace/support';

const binary = (path: string) => join(import.meta.dirname, 'runtimes', 'node_modules', path);

/** Each runtime's command line, before the script. */
export const RUNTIMES: Record<string, [string, ...string[]]> = {
  'Node 20.19': [binary('node20/bin/node')],
  'Node 22': [binary('node22/bin/node')],
  'Node 24': [binary('node24/bin/node')],
  Bun: [binary('bun/bin/bun.exe'), '--no-install'],
  Deno: [binary('deno/deno'), 'run', '--allow-env', '--allow-read', '--allow-net=127.0.0.1'],
};

/** It runs a bundle, and so is not among the runtimes that load the package themselves. */
export const WORKERD = binary('workerd/bin/workerd');

export const lacksRuntimes = () =>
  lacks(
    'other runtimes (`pnpm runtimes`)',
    [...Object.values(RUNTIMES), [WORKERD] as const].every(([program]) => existsSync(program)),
  );
