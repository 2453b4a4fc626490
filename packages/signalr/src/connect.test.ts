import { createCookieJar } from '@millrace/http/node';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startSignalRSimulator } from '@millrace/testing';
import { firstValueFrom } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { createSignalR } from './index.js';
import { connect, methods, scriptedServer, simulated } from '../fixtures/signalr.js';

describe('connecting', () => {
  test('waits for a subscriber, takes each step in order, and aborts after the last', async () => {
    const { client, steps, stepNames, settle, proxy } = await simulated({ lingerMs: 0 });
    client.stream('tick');
    expect(proxy.totalLinks()).toBe(0);
    await settle();
    const [negotiate, ...later] = await steps.count(4);
    expect(stepNames()).toEqual(['negotiate', 'connect', 'start', 'abort']);
    const common = { clientProtocol: '1.5', connectionData: '[{"name":"feed"}]' };
    expect(negotiate!.query).toEqual(common);
    const connectionToken = expect.stringMatching(/^\+\//);
    for (const { query } of later) {
      expect(query).toEqual({ ...common, transport: 'webSockets', connectionToken });
    }
    await settle();
    expect(stepNames().slice(4, 7)).toEqual(['negotiate', 'connect', 'start']);
  });

  test('close() completes streams, fails calls and aborts', async () => {
    const { client, steps, calls } = await simulated();
    const ticks = watch(client.stream('tick'));
    const call = watch(client.request('Hang'));
    await calls.count(1);
    client.close();
    expect([await ticks.ended, await call.ended]).toMatchObject([undefined, { code: 'CLOSED' }]);
    expect((await steps.count(4)).at(-1)!.step).toBe('abort');
  });

  test.each([
    (url: string) => `${url}/`,
    (url: string) => ` ${url}\n`,
    (url: string) => url.replace('http', 'WS'),
    (url: string) => `${url}/negotiate?clientProtocol=1.2&_=1`,
  ])('takes the address as people type it (%#)', async (respell) => {
    const server = owned(await startSignalRSimulator({ methods, path: '/live/streaming' }));
    const { client } = connect(respell(server.url), { hub: ' FEED\n' });
    expect(await firstValueFrom(client.request('echo', [1]))).toBe(1);
  });

  test.each([
    [{ url: undefined }, 'url is missing'],
    [{ url: 'host/signalr' }, 'url must be like'],
    [{ url: [] }, 'url is missing'],
    [{ hub: '' }, 'hub is missing'],
    [{ clientProtocol: 1.5 }, 'clientProtocol must be'],
    [{ pingIntervalMs: 0 }, 'pingIntervalMs'],
    [{ http: { retries: 1 } }, 'http.retries'],
  ])('refuses %j at once', (options: any, words) => {
    const url = 'http://127.0.0.1/signalr';
    expect(() => createSignalR({ url, hub: 'feed', ...options })).toThrow(words);
  });

  test('sends the query, fresh headers and cookies on both sides', async () => {
    const { url, requests, peers } = await scriptedServer({}, { 'set-cookie': 'node=b; Path=/' });
    const { client, reached } = connect(`${url}?room=a%26b`, {
      headers: () => Promise.resolve({ 'x-key': 'the-key' }),
      http: { cookies: createCookieJar() },
    });
    watch(client.pushes$);
    await reached('open');
    const all = [requests[0]!, peers.values[0]!, requests[1]!];
    expect(all.map(({ url }) => url.searchParams.get('room'))).toEqual(['a&b', 'a&b', 'a&b']);
    expect(all.map(({ headers }) => headers['x-key'])).toEqual(Array(3).fill('the-key'));
    expect(all.map(({ headers }) => headers.cookie)).toEqual([undefined, 'node=b', 'node=b']);
  });

  test("follows a redirect with its access token, and leaves the user's key behind", async () => {
    const service = await scriptedServer({ ProtocolVersion: '2.1' });
    const front = await scriptedServer({ RedirectUrl: `${service.url}?op=7`, AccessToken: 'jwt1' });
    const options = { clientProtocol: '2.1', headers: { 'x-key': 'the-key' } } as const;
    const { client, reached } = connect(front.url, options);
    watch(client.pushes$);
    await reached('open');
    expect(service.requests.map(({ headers }) => headers.authorization)).toEqual([
      'Bearer jwt1',
      'Bearer jwt1',
    ]);
    const query = Object.fromEntries(service.peers.values[0]!.url.searchParams);
    expect(query).toMatchObject({ op: '7', access_token: 'jwt1', clientProtocol: '2.1' });
    expect(JSON.stringify([service.requests, service.peers.values[0]!.headers])).not.toContain(
      'the-key',
    );
  });

  test('gives up on a redirect that loops', async () => {
    const negotiation: any = {};
    const { url } = await scriptedServer(negotiation);
    negotiation.RedirectUrl = url;
    const error = await watch(connect(url).client.pushes$).ended;
    expect(error).toMatchObject({ message: expect.stringContaining('redirects without end') });
  });

  test.each([
    [{ Error: 'Go away' }, 'SERVER_ERROR', 'Go away'],
    [{ availableTransports: [] }, 'UNSUPPORTED', 'ASP.NET Core SignalR is another protocol'],
    [{ ProtocolVersion: '1.2' }, 'UNSUPPORTED', 'protocol 1.2'],
    [{ TryWebSockets: false }, 'UNSUPPORTED', 'WebSockets turned off'],
    [{ ConnectionToken: null }, 'DECODE_FAILED', 'ConnectionToken'],
    ['<html>Log in</html>', 'CONNECT_FAILED', 'Check the URL'],
  ])('a negotiation of %j is an error at once', async (negotiation, code, words) => {
    const { url, requests } = await scriptedServer(negotiation);
    const error = await watch(connect(url).client.pushes$).ended;
    expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
    expect(requests).toHaveLength(1);
  });

  test.each([
    ['negotiate', 401, 'UNAUTHORIZED', 'Check the key'],
    ['negotiate', 404, 'CONNECT_FAILED', 'Check the URL'],
    ['negotiate', 405, 'CONNECT_FAILED', 'ASP.NET Core'],
    ['connect', 400, 'CONNECT_FAILED', '400'],
    ['connect', 403, 'UNAUTHORIZED', '403'],
    ['start', 403, 'UNAUTHORIZED', '403'],
  ])('%s answered with %i is an error at once', async (step, status, code, words) => {
    const { client, server } = await simulated();
    server.refuse(step, { status });
    const error = await watch(client.pushes$).ended;
    expect(error).toMatchObject({ code, status, message: expect.stringContaining(words) });
  });

  test.each(['connect', 'start'])('an echoed token is masked in a failed %s', async (step) => {
    const { client, server } = await simulated();
    server.steps$.subscribe(({ query }) => {
      server.refuse(step, { status: 400, body: `Bad token ${query.connectionToken}` });
    });
    const error: any = await watch(client.pushes$).ended;
    expect(error.message).toContain('Bad token [redacted]');
  });

  test.each(['negotiate', 'start'])('outlasts a long run of 503s on %s', async (step) => {
    const { server, reached, settle } = await simulated();
    server.refuse(step, { status: 503, body: '<html>Checking your browser</html>' });
    const settled = settle();
    const waits = await reached('reconnecting', 8);
    expect(waits.map(({ error }) => error.status).slice(0, 8)).toEqual(Array(8).fill(503));
    server.refuse(step);
    await settled;
  });

  test('fails over, and gives up only when every address refuses', async () => {
    const server = owned(await startSignalRSimulator({ methods }));
    const wrong = `${server.baseUrl}/wrong`;
    const worse = `${server.baseUrl}/worse`;
    expect(await firstValueFrom(connect([wrong, server.url]).client.request('Echo', [1]))).toBe(1);
    expect(await watch(connect([wrong, worse]).client.pushes$).ended).toMatchObject({
      status: 404,
    });
  });

  test('pings for as long as it is connected, and reports a failed ping', async () => {
    const { client, server, steps, notices, inState } = await simulated({ pingIntervalMs: 10 });
    watch(client.pushes$);
    await steps.until((all) => all.filter(({ step }) => step === 'ping').length >= 3);
    server.refuse('ping', { status: 503 });
    expect((await notices.count(2))[1]).toMatchObject({ type: 'info', stream: 'ping' });
    expect(inState('reconnecting')).toEqual([]);
  });
});
