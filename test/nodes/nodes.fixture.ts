import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type Anvil, lacks, rpcAt, startAnvil } from '@millrace/support';

const folder = join(import.meta.dirname, 'installed');
const HARDHAT = join(folder, 'node_modules/hardhat/internal/cli/cli.js');
const GANACHE = join(folder, 'node_modules/ganache/dist/node/cli.js');

export const lacksOtherNodes = () =>
  lacks('Hardhat and Ganache (`pnpm nodes`)', existsSync(HARDHAT) && existsSync(GANACHE));

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function start(ready: RegExp, argsFor: (port: string) => string[]): Promise<Anvil> {
  const port = String(await freePort());
  // With CI set, neither looks for a newer version of itself.
  const env = { ...process.env, CI: 'true', HARDHAT_DISABLE_TELEMETRY_PROMPT: 'true' };
  const child = spawn(process.execPath, argsFor(port), {
    cwd: folder,
    env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(child, 'exit');
  for await (const line of createInterface(child.stdout)) if (ready.test(line)) break;
  child.stdout.resume();
  const httpUrl = `http://127.0.0.1:${port}`;
  const close = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  return { url: `ws://127.0.0.1:${port}`, httpUrl, rpc: rpcAt(httpUrl), close };
}

export const NODES = {
  anvil: () => startAnvil(),
  Hardhat: () =>
    start(/Started HTTP/, (port) => [HARDHAT, 'node', '--hostname', '127.0.0.1', '--port', port]),
  Ganache: () =>
    start(/Listening on/, (port) => [GANACHE, '--server.host', '127.0.0.1', '--server.port', port]),
};
