import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { entryNames } from './installs.fixture.js';
import { describeMetrics } from './metrics.fixture.js';
import { describeReact } from './react.fixture.js';
import { run } from './shell.fixture.js';
import { describeSocketContract } from './socket-contract.fixture.js';

/** The folder that has the packed package beside other tools, and a node with three blocks. */
export type Setting = () => { folder: string; nodeUrl: string };

const jestSuite = (nodeUrl: string) => `
import { MillraceError } from 'millrace/core';
import { createEvm } from 'millrace/evm';
import { createHttp } from 'millrace/http';
import { startServer } from 'millrace/testing';
import { firstValueFrom } from 'rxjs';

test.each(${JSON.stringify(entryNames)})('loads %s', (name) => {
  expect(Object.keys(require('millrace/' + name))).not.toEqual([]);
});

test('streams typed blocks, over one core', async () => {
  const eth = createEvm({ url: '${nodeUrl}' });
  const height: number = (await firstValueFrom(eth.blocks({ from: 2 }))).number;
  expect(height).toBe(2);
  await expect(firstValueFrom(eth.request('eth_nothing'))).rejects.toBeInstanceOf(MillraceError);
  eth.close();
});

test("reads Node's errors, which are not instances of Jest's Error", async () => {
  const server = await startServer();
  await server.close();
  const http = createHttp({ retry: { maxRetries: 0 } });
  const reply = firstValueFrom(http.request({ method: 'POST', url: server.baseUrl }));
  await expect(reply).rejects.toMatchObject({ code: 'CONNECT_FAILED', sent: false });
});
`;

/** Call inside the suite that has installed the package. */
export function describeTools(setting: Setting) {
  describe('beside other tools', { timeout: 300_000 }, () => {
    it('serves a program written with fp-ts and io-ts', async () => {
      const { folder, nodeUrl } = setting();
      const { stdout } = await run(folder, process.execPath, 'fp.mjs', nodeUrl);
      expect(JSON.parse(stdout)).toEqual({
        chainId: { _tag: 'Right', right: 31337 },
        unknownMethod: 'SERVER_ERROR',
        decoderField: 'hash',
        report: [
          '0.price: expected a decimal string, got 1',
          '0.size: expected a decimal of zero or more, got "-1"',
        ],
        damaged: expect.stringContaining('its `hash` is missing or damaged'),
        tag: 'To wait for that tag, set `confirmations`.',
        resumedAt: 2,
        marked: [1],
      });
    });

    it('runs under Jest and ts-jest at their defaults', async () => {
      const { folder, nodeUrl } = setting();
      writeFileSync(join(folder, 'app.test.ts'), jestSuite(nodeUrl));
      const jest = ['node_modules/jest/bin/jest.js', '--preset', 'ts-jest', '--no-cache', '--json'];
      const { stdout } = await run(folder, process.execPath, ...jest);
      const numPassedTests = entryNames.length + 2;
      expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests });
    });

    describeSocketContract(setting);
    describeReact(setting);
    describeMetrics(setting);
  });
}
