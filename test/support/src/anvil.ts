import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';

export interface Anvil {
  /** `ws://127.0.0.1:port` */
  readonly url: string;
  readonly httpUrl: string;
  /** Calls the node over HTTP, apart from any client under test. */
  readonly rpc: <T = unknown>(method: string, ...params: unknown[]) => Promise<T>;
  readonly close: () => Promise<void>;
}

/** The binary itself: the package's launcher would outlive a kill, and slow each start. */
function anvilBinary(): string {
  const launcher = createRequire(import.meta.url).resolve('@foundry-rs/anvil/package.json');
  const arch = process.arch === 'x64' ? 'amd64' : process.arch;
  const name = process.platform === 'win32' ? 'anvil.exe' : 'anvil';
  return createRequire(launcher).resolve(
    `@foundry-rs/anvil-${process.platform}-${arch}/bin/${name}`,
  );
}

/** One listener kills them all, since Node warns of more than ten. */
const running = new Set<() => void>();
process.once('exit', () => running.forEach((kill) => kill()));

/** Calls any node over HTTP. */
export function rpcAt(httpUrl: string): Anvil['rpc'] {
  return async <T>(method: string, ...params: unknown[]) => {
    const response = await fetch(httpUrl, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
    });
    const reply = (await response.json()) as { result: T; error?: { message: string } };
    if (reply.error) throw new Error(`${method}: ${reply.error.message}`);
    return reply.result;
  };
}

/** Starts a real Ethereum node on a free loopback port. It mines a block for each transaction. */
export async function startAnvil(...flags: string[]): Promise<Anvil> {
  const child = spawn(anvilBinary(), ['--host', '127.0.0.1', '--port', '0', ...flags], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const kill = (): void => void child.kill('SIGKILL');
  running.add(kill);
  const exited = once(child, 'exit').finally(() => running.delete(kill));

  let address: string | undefined;
  for await (const line of createInterface(child.stdout)) {
    address = /^Listening on (\S+)/.exec(line)?.[1];
    if (address) break;
  }
  if (!address) throw new Error('anvil exited before it listened');
  child.stdout.resume();
  const httpUrl = `http://${address}`;

  return {
    url: `ws://${address}`,
    httpUrl,
    rpc: rpcAt(httpUrl),
    async close() {
      kill();
      await exited;
    },
  };
}
