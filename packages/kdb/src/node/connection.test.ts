import { execFileSync } from 'node:child_process';
import { findProgram, lacks, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy, startServer } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { response, retry, scriptIpc, simulate } from '../../fixtures/simulated.js';
import { deserialize, serialize, toPlain } from '../index.js';
import { toTcpUrl } from './address.js';
import { createKdb } from './index.js';

describe('an address', () => {
  it.each([
    ['db:5010', 'tcp://db:5010'],
    [':5010', 'tcp://localhost:5010'],
    ['`::5010', 'tcp://localhost:5010'],
    ['`:db:5010:desk:p@ss:w', 'tcp://desk:p%40ss%3Aw@db:5010'],
    [':tcps://db:5010', 'tcps://db:5010'],
    ['TLS://db:5010/', 'tcps://db:5010/'],
    ['desk:1234@db:5010', 'tcp://desk:1234@db:5010'],
    ['[::1]:5010', 'tcp://[::1]:5010'],
  ])('may be spelled %s', (text, url) => expect(toTcpUrl(text)).toBe(url));

  it.each(['db', 'db:99999', 'constructor://db:1', 'ws://u:secret@db:1', 'tcp://db:1/x'])(
    'is refused, unquoted, if it is %s',
    (text) => expect(() => toTcpUrl(text)).toThrow(/^url must be like(?!.*secret)/),
  );
});

describe.skipIf(lacks('openssl', findProgram('openssl')))('TLS', () => {
  it('works with a private CA, and fails at once without it', async () => {
    const command =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -keyout - -subj /CN=q -addext subjectAltName=IP:127.0.0.1';
    const pem = String(execFileSync('openssl', command.split(' '), { stdio: 'pipe' }));
    const auth = { username: 'desk', password: 'secret' };
    const { simulator } = await simulate({ auth, tls: { key: pem, cert: pem } });
    const trusting = owned(createKdb({ url: simulator.tcpUrl, auth, tls: { ca: pem } }));
    expect(await firstValueFrom(trusting.request('echo', [1n]))).toBe(1n);
    const wary = owned(createKdb({ url: simulator.tcpUrl, auth }));
    expect(await watch(wary.request('echo', [1n])).ended).toMatchObject({
      code: 'CONNECT_FAILED',
      hint: expect.stringContaining('tls.ca'),
    });
  });
});

describe('an IPC connection', () => {
  it('keeps many answers in order when every byte comes alone', async () => {
    const { simulator } = await simulate();
    const proxy = owned(await startFaultProxy({ target: simulator.tcpUrl }));
    proxy.split(1);
    const client = owned(createKdb({ url: proxy.url }));
    const sent = Array.from({ length: 10 }, (_, n) => BigInt(n));
    const answers = sent.map((n) => firstValueFrom(client.request('echo', [n])));
    expect(await Promise.all(answers)).toEqual(sent);
  });

  it('gives each query its own result from a gateway that defers its replies', async () => {
    const { simulator, releases } = await simulate({ defersReplies: true });
    const client = owned(createKdb({ url: simulator.tcpUrl }));
    const answers = ['slow', 'echo'].map((name) => firstValueFrom(client.request(name, [1n])));
    const [release] = await releases.count(1);
    // By the time that another client is answered, the gateway has read all that the first sent.
    await firstValueFrom(owned(createKdb({ url: simulator.tcpUrl })).request('echo', [2n]));
    release!();
    expect(await Promise.all(answers)).toEqual(['late', 1n]);
  });

  it('waits out a query that keeps q silent for longer than the heartbeat allows', async () => {
    const { simulator, releases } = await simulate();
    const heartbeat = { intervalMs: 20, timeoutMs: 100 };
    const slow = firstValueFrom(
      owned(createKdb({ url: simulator.tcpUrl, heartbeat })).request('slow'),
    );
    const [release] = await releases.count(1);
    // A link with no query out, which starts later and is more patient, serves as the clock.
    const { url, message } = await scriptIpc();
    const idle = owned(createKdb({ url, heartbeat: { intervalMs: 20, timeoutMs: 300 } }));
    watch(idle.subscribe('trade'));
    await message(1);
    await watch(idle.status$).until((all) => all.at(-1)?.state === 'reconnecting');
    release!();
    expect(await slow).toBe('late');
  });

  it('sends again after a cut only what is repeatable', async () => {
    const { url, message } = await scriptIpc();
    const client = owned(createKdb({ url, retry, maxInFlight: 2 }));
    const write = watch(client.request('write'));
    const read = firstValueFrom(client.request('read', [], { repeatable: true }));
    (await message(2)).socket.destroy();
    expect(await write.ended).toMatchObject({ code: 'DISCONNECTED', sent: true });
    const { bytes, socket } = await message(3);
    socket.write(response(toPlain(deserialize(bytes))));
    expect(await read).toBe('read');
  });

  it('does not shift answers after one that cannot be read, or after a probe', async () => {
    const { url, message } = await scriptIpc();
    const heartbeat = { intervalMs: 50, timeoutMs: 60_000 };
    const client = owned(createKdb({ url, heartbeat, lingerMs: 60_000 }));
    const broken = watch(client.request('a'));
    const { socket } = await message(1);
    socket.write(Buffer.from('01020000090000004d', 'hex'));
    expect(await broken.ended).toMatchObject({ code: 'DECODE_FAILED' });
    expect(toPlain(deserialize((await message(2)).bytes))).toBe('');
    const next = firstValueFrom(client.request('b'));
    await message(3);
    socket.write(Buffer.concat([response(null), response('b')]));
    expect(await next).toBe('b');
  });

  it('refuses an oversized answer from its header alone', async () => {
    const { url, message } = await scriptIpc();
    const huge = watch(owned(createKdb({ url })).request('x'));
    (await message(1)).socket.write(Buffer.from('01020000ffffff7f', 'hex'));
    expect(await huge.ended).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('maxFrameBytes'),
    });
  });

  it("answers the server's own query with an error, so that it is not left blocked", async () => {
    const { url, message } = await scriptIpc();
    watch(owned(createKdb({ url })).request('x'));
    (await message(1)).socket.write(serialize('.z.i', { messageType: 'sync' }));
    expect(deserialize((await message(2)).bytes)).toMatchObject({ kind: 'error', message: 'nyi' });
  });

  it('says so if the port speaks something else', async () => {
    const web = owned(await startServer());
    const client = owned(createKdb({ url: new URL(web.url).host }));
    expect(await watch(client.request('x')).ended).toMatchObject({
      message: expect.stringContaining('does not speak kdb+ IPC'),
    });
  });
});
