import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { startServer } from '@millrace/testing';
import { expect, onTestFinished, vi } from 'vitest';

function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** A real tinyproxy on loopback. `relayed` reads from its own log what it was asked for. */
export async function startTinyproxy(...settings: string[]) {
  const folder = scratchFolder();
  const [config, logFile] = [join(folder, 'tinyproxy.conf'), join(folder, 'log')];
  // tinyproxy cannot pick a port by itself.
  const placeholder = await startServer();
  const { port } = new URL(placeholder.baseUrl);
  await placeholder.close();
  const lines = [`Port ${port}`, 'Listen 127.0.0.1', 'Allow 127.0.0.1', `LogFile "${logFile}"`];
  writeFileSync(config, [...lines, 'LogLevel Info', ...settings, ''].join('\n'));

  const child = spawn('tinyproxy', ['-d', '-c', config], { stdio: 'ignore' });
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  onTestFinished(stop);
  const log = () => readFileSync(logFile, 'utf8');
  await vi.waitFor(() => expect(log()).toContain('Accepting connections'), { timeout: 30_000 });
  const relayed = () =>
    [...log().matchAll(/Request \(file descriptor \d+\): (\S+ \S+)/g)].map(([, line]) => line);
  return { url: `http://127.0.0.1:${port}`, relayed, stop };
}

/** Puts TLS, under a new self-signed certificate, in front of a loopback server. */
export async function startTlsFront(target: string) {
  const folder = scratchFolder();
  const command =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', command.split(' '), { cwd: folder, stdio: 'ignore' });
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(folder, name), 'utf8'));
  const server = createTlsServer({ key, cert }, (client: Socket) => {
    const upstream = connect(Number(new URL(target).port), '127.0.0.1');
    client.on('error', () => upstream.destroy()).pipe(upstream);
    upstream.on('error', () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { host: `127.0.0.1:${(server.address() as AddressInfo).port}`, ca: cert! };
}
