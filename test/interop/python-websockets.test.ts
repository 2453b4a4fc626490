import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSocket, type SocketOptions } from '@millrace/core';
import { findProgram, lacks, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { filter } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';

// Debian's package serves the system's Python, which need not be the one on PATH.
const python = ['/usr/bin/python3', 'python3'].find(
  (program) => spawnSync(program, ['-c', 'import websockets']).status === 0,
);

async function serve(...tls: string[]) {
  const child = spawn(python!, [join(import.meta.dirname, 'server.py'), ...tls]);
  owned({ close: () => child.kill() });
  const [port] = await once(child.stdout, 'data');
  return `${tls.length ? 'wss' : 'ws'}://127.0.0.1:${Number(port)}`;
}

function connect(options: SocketOptions) {
  const socket = owned(createSocket({ retry: { initialDelayMs: 1, maxDelayMs: 5 }, ...options }));
  const outages = watch(socket.status$.pipe(filter((status) => status.state === 'reconnecting')));
  return { send: socket.send, outages, messages: watch(socket.messages$) };
}

/** Makes a private CA, and returns it with a function that issues server certificates. */
function authority() {
  const cwd = mkdtempSync(join(tmpdir(), 'millrace-ca-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const request = (name: string, ...more: string[]) => {
    const flags = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name}`;
    const files = [join(cwd, `${name}.pem`), join(cwd, `${name}.key`)] as const;
    execFileSync('openssl', [...flags.split(' '), '-out', files[0], '-keyout', files[1], ...more], {
      stdio: 'pipe',
    });
    return files;
  };
  const [cert, key] = request('ca');
  const issue = (name: string) =>
    request('server', '-CA', cert, '-CAkey', key, '-addext', `subjectAltName=${name}`);
  return { ca: readFileSync(cert), issue };
}

describe.skipIf(lacks('python3-websockets', python))('against python3-websockets', () => {
  it.each([true, false])('joins fragments exactly, with compression %s', async (compression) => {
    const { send, messages } = connect({
      url: await serve(),
      compression,
      protocols: ['one', 'two'],
    });
    const value = { amount: 10n ** 30n + 1n, text: 'é🌊'.repeat(2000) };
    send({ do: 'describe' });
    send({ do: 'fragment', value });
    send(new TextEncoder().encode('["🌊 in binary pieces"]'));
    expect(await messages.count(3)).toEqual([
      { extensions: compression ? ['permessage-deflate'] : [], protocol: 'two' },
      value,
      ['🌊 in binary pieces'],
    ]);
  });

  it('answers pings, and takes pongs as life on a quiet link', async () => {
    const heartbeat = { intervalMs: 50, timeoutMs: 1000 };
    const { send, messages, outages } = connect({ url: await serve(), heartbeat });
    send({ do: 'ping' });
    send({ do: 'wait', seconds: 1.5 });
    expect(await messages.count(2)).toEqual(['ponged', 'waited']);
    expect(outages.values).toEqual([]);
  });

  it('reports each close code and comes back', async () => {
    const { send, messages, outages } = connect({ url: await serve() });
    for (const [index, code] of [1000, 1001, 1008, 1011, 1012, 4401].entries()) {
      send({ do: 'close', code });
      const { error } = (await outages.count(index + 1))[index]!;
      expect(error).toMatchObject({
        code: 'DISCONNECTED',
        serverCode: code,
        serverMessage: 'as ordered',
      });
    }
    send({ do: 'fragment', value: 'back' });
    expect(await messages.count(1)).toEqual(['back']);
  });

  describe.skipIf(lacks('openssl', findProgram('openssl')))('over TLS', () => {
    it('trusts a private CA only when told to', async () => {
      const { ca, issue } = authority();
      const url = await serve(...issue('IP:127.0.0.1'));
      const trusting = connect({ url, tls: { ca } });
      trusting.send({ do: 'fragment', value: 1 });
      expect(await trusting.messages.count(1)).toEqual([1]);
      for (const tls of [undefined, { ca: authority().ca }]) {
        expect(await connect({ url, tls }).messages.ended).toMatchObject({
          code: 'CONNECT_FAILED',
          hint: expect.stringContaining('tls.ca'),
        });
      }
    });

    it('refuses a certificate made for another host', async () => {
      const { ca, issue } = authority();
      const { messages } = connect({
        url: await serve(...issue('DNS:other.invalid')),
        tls: { ca },
      });
      expect(await messages.ended).toMatchObject({
        cause: { code: 'ERR_TLS_CERT_ALTNAME_INVALID' },
      });
    });
  });
});
