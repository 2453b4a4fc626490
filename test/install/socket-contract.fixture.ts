import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { lacksRuntimes, RUNTIMES, WORKERD } from './runtimes.fixture.js';
import { startContractServers } from './servers.fixture.js';
import { run } from './shell.fixture.js';
import type { Setting } from './tools.fixture.js';

const ON_NODE = {
  'keeps numbers, text and bytes exact': ['1000000000000000000000000000001', 'é😀', [0, 255]],
  'reconnects after a cut, and reports the gap': ['gap', [1, 1]],
  'tells why the server closed': ['DISCONNECTED', 4001, 'maintenance'],
  'keeps a quiet link that answers pings': 'still here',
  'keeps a quiet link on which the server pings': 'still here',
  'keeps a quiet link that answers a probe of its own protocol': 'still here',
  'drops a dead link': 'STALLED',
  'refuses a frame that is too large': 'LIMIT_EXCEEDED',
  'offers a protocol': 'v1',
  'sends headers': 'k',
  'tells a refused key from an outage': 'UNAUTHORIZED',
  "works over the runtime's own WebSocket": [1],
  'loses nothing behind a slow consumer': 'whole',
  'completes its streams when it is closed': [],
  'knows that a POST to a refused port was not sent': ['CONNECT_FAILED', false],
  'knows that a POST which was cut off was sent': ['DISCONNECTED', true],
  'streams blocks over a socket and over HTTP': [
    [1, 2, 3],
    [1, 2, 3],
  ],
};

/** Its WebSocket is a browser's. docs/install.md lists these differences. */
const ON_WORKERD = {
  ...ON_NODE,
  'keeps a quiet link that answers pings': 'STALLED',
  'keeps a quiet link on which the server pings': 'STALLED',
  'sends headers': 'threw UNSUPPORTED',
  'tells a refused key from an outage': 'CONNECT_FAILED',
  // It cannot pause, so on all but a very slow machine the buffer fills, and the stream says so.
  'loses nothing behind a slow consumer': expect.stringMatching(/^(LIMIT_EXCEEDED|whole)$/),
  'knows that a POST to a refused port was not sent': ['DISCONNECTED', true],
};

/** The worker can reach nothing but loopback. */
const WORKERD_CONFIG = `
using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [
  (name = "contract", worker = (
    modules = [(name = "worker.js", esModule = embed "worker.js")],
    compatibilityDate = "2025-07-18",
    globalOutbound = "loopback",
  )),
  (name = "loopback", network = (allow = ["127.0.0.1/32"])),
]);`;

export function describeSocketContract(setting: Setting) {
  const startServers = async () =>
    JSON.stringify({ ...(await startContractServers()), node: setting().nodeUrl });

  describe.skipIf(lacksRuntimes())('the socket contract', { timeout: 60_000 }, () => {
    it.each(Object.entries(RUNTIMES))('holds on %s', async (name, command) => {
      const flags = name.startsWith('Node 20') ? ['--experimental-websocket'] : [];
      const { stdout } = await run(
        setting().folder,
        ...command,
        ...flags,
        'run-contract.mjs',
        await startServers(),
      );
      expect(JSON.parse(stdout)).toEqual(ON_NODE);
    });

    it('holds on workerd', async () => {
      const { folder } = setting();
      const contents = `
        import { runContract } from './socket-contract.mjs';
        const urls = ${await startServers()};
        export default { test: async () => console.log(JSON.stringify(await runContract(urls))) };`;
      // These are the settings with which Wrangler bundles a worker.
      await build({
        stdin: { contents, resolveDir: folder },
        conditions: ['workerd', 'worker', 'browser'],
        format: 'esm',
        bundle: true,
        outfile: join(folder, 'worker.js'),
      });
      writeFileSync(join(folder, 'worker.capnp'), WORKERD_CONFIG);
      const { stdout } = await run(folder, WORKERD, 'test', 'worker.capnp');
      expect(JSON.parse(stdout)).toEqual(ON_WORKERD);
    });
  });
}
