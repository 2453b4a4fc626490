import { writeFileSync } from 'node:fs';
import { findProgram, lacks, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startCoinbaseSimulator } from '@millrace/testing';
import { expect, it } from 'vitest';
import { startTinyproxy, startTlsFront } from '../../../test/proxy/fixtures/tinyproxy.js';
import { freshPath, millrace, serving } from '../fixtures/cli.js';

it('joins repeated headers, and offers subprotocols', async () => {
  const server = await serving('1');
  const peers = watch(server.peers$);
  const flags = ['-H', 'Cookie: a=1', '-H', 'cookie:b=2', '--subprotocol', 'v2,v1', '-n1'];
  expect(await millrace('watch', server.url, ...flags)).toMatchObject({ code: 0 });
  expect(peers.values[0]!.headers).toMatchObject({
    cookie: 'a=1; b=2',
    'sec-websocket-protocol': 'v2,v1',
  });
});

it.skipIf(lacks('openssl', findProgram('openssl')))(
  'trusts a certificate only with --ca',
  async () => {
    const { host, ca } = await startTlsFront((await serving('1')).url);
    const path = freshPath();
    writeFileSync(path, ca);
    const command = ['watch', `wss://${host}`, '-n1'];
    expect(await millrace(...command)).toMatchObject({ code: 3, lines: [] });
    expect(await millrace(...command, '--ca', path)).toMatchObject({ code: 0, lines: ['1'] });
  },
);

it.skipIf(lacks('tinyproxy', findProgram('tinyproxy')))(
  'keeps to --proxy, even while recording',
  async () => {
    const proxy = await startTinyproxy();
    const { url } = owned(await startCoinbaseSimulator({ stepMs: 5 }));
    const flags = ['-n1', '--url', url, '--proxy', proxy.url];
    expect(await millrace('coinbase', 'ticker', 'BTC-USD', ...flags)).toMatchObject({ code: 0 });
    expect(await millrace('coinbase', 'products', ...flags, '--record', freshPath())).toMatchObject(
      {
        code: 0,
        stderr: expect.stringContaining('holds no HTTP replies'),
      },
    );
    expect(proxy.relayed()).toEqual(
      [/^CONNECT /, /^GET .*products/].map((line) => expect.stringMatching(line)),
    );
  },
);
