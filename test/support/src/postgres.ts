import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { findProgram, lacks } from './prerequisites.js';

export interface Postgres {
  /** `postgres://user:password@127.0.0.1:port/postgres` */
  readonly url: string;
  /** Stops the server as a crash would, and keeps its data. */
  readonly crash: () => Promise<void>;
  /** Starts it again on the same port. */
  readonly restart: () => Promise<void>;
  readonly close: () => Promise<void>;
}

const DEBIAN_HOME = '/usr/lib/postgresql';
const PASSWORD = 'sesame-for-tests';
/** PostgreSQL does not run as root. This is the user `nobody`. */
const account = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;

/** Debian keeps the server's programs off the PATH. */
function programFolder(): string | undefined {
  const versions = existsSync(DEBIAN_HOME) ? readdirSync(DEBIAN_HOME) : [];
  const inDebian = versions.map((version) => join(DEBIAN_HOME, version, 'bin', 'initdb'));
  const initdb = inDebian.findLast((path) => existsSync(path)) ?? findProgram('initdb');
  return initdb && dirname(initdb);
}

export function lacksPostgres(): boolean {
  return lacks('a PostgreSQL server', programFolder());
}

/** PostgreSQL cannot pick a port by itself. */
async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Resolves, once the server is ready, with the function that stops it. */
async function launch(program: string, args: string[], cwd: string): Promise<() => Promise<void>> {
  const child = spawn(program, args, { ...account, cwd, stdio: ['ignore', 'ignore', 'pipe'] });
  const quit = (): void => void child.kill('SIGQUIT');
  process.once('exit', quit);
  const exited = once(child, 'exit').finally(() => process.off('exit', quit));
  const log: string[] = [];
  for await (const line of createInterface(child.stderr)) {
    log.push(line);
    if (!line.includes('ready to accept connections')) continue;
    setImmediate(() => child.stderr.resume());
    return async () => {
      quit();
      await exited;
    };
  }
  throw new Error(`PostgreSQL exited before it listened:\n${log.join('\n')}`);
}

/** Starts a real, empty server on a free loopback port. `settings` are like `fsync=off`. */
export async function startPostgres(...settings: string[]): Promise<Postgres> {
  const programs = programFolder();
  if (!programs) throw new Error('PostgreSQL is not installed');
  const folder = mkdtempSync(join(tmpdir(), 'millrace-postgres-'));
  const passwordFile = join(folder, 'password');
  writeFileSync(passwordFile, PASSWORD);
  if (account) for (const path of [folder, passwordFile]) chownSync(path, account.uid, account.gid);

  const initArgs = '-D data -U millrace --pwfile password -A scram-sha-256 -E UTF8 --no-locale -N';
  await promisify(execFile)(join(programs, 'initdb'), initArgs.split(' '), {
    ...account,
    cwd: folder,
  });
  const port = await freePort();
  const listening = [`port=${port}`, 'listen_addresses=127.0.0.1', 'unix_socket_directories='];
  const args = ['-D', 'data', ...[...listening, ...settings].flatMap((each) => ['-c', each])];
  const start = (): ReturnType<typeof launch> => launch(join(programs, 'postgres'), args, folder);
  let stop = await start();

  return {
    url: `postgres://millrace:${PASSWORD}@127.0.0.1:${port}/postgres`,
    crash: () => stop(),
    async restart() {
      stop = await start();
    },
    async close() {
      await stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
