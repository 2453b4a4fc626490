import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { type ConnectionOptions, createSocket } from '@millrace/core';
import { createHttp, httpOptionsOf } from '@millrace/http';
import { createProxyAgent } from '@millrace/http/node';
import { createSlack } from '@millrace/slack';
import { findProgram, lacks, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer, startSlackSimulator } from '@millrace/testing';
import { firstValueFrom as one } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { startTinyproxy, startTlsFront } from './fixtures/tinyproxy.js';

async function startEcho() {
  const server = await startServer({
    onPeer: (peer) => peer.text$.subscribe(peer.send),
    onRequest: (request, response) =>
      void text(request).then((body) =>
        response
          .writeHead(200, { 'content-type': 'application/json' })
          .end(JSON.stringify({ body, headers: request.headers })),
      ),
  });
  return { ...owned(server), host: new URL(server.url).host };
}

function post(baseUrl: string, options: ConnectionOptions) {
  const http = createHttp(httpOptionsOf(options, { baseUrl, retry: false }));
  return http.request<any>({ url: '/echo', body: 'hello' });
}

/** Sends one frame and one request, and gives the headers that the request arrived with. */
async function useBoth(baseUrl: string, options: ConnectionOptions) {
  const socket = owned(createSocket({ ...options, url: baseUrl, retry: { maxRetries: 0 } }));
  socket.send({ wei: 2n ** 64n });
  expect(await one(socket.messages$)).toEqual({ wei: 2n ** 64n });
  const { body } = await one(post(baseUrl, options));
  expect(body.body).toBe('hello');
  return body.headers;
}

describe.skipIf(lacks('tinyproxy', findProgram('tinyproxy')))('through tinyproxy', () => {
  afterEach(() => void vi.unstubAllEnvs());

  it('one agent carries a socket and an HTTP request', async () => {
    const proxy = await startTinyproxy();
    const { baseUrl, host } = await startEcho();
    const headers = await useBoth(baseUrl, { agent: createProxyAgent(proxy.url) });
    expect(headers.via).toContain('tinyproxy');
    expect(proxy.relayed()).toEqual([`CONNECT ${host}`, `POST ${baseUrl}/echo`]);
  });

  it.skipIf(lacks('openssl', findProgram('openssl')))(
    'both go over TLS, which is checked',
    async () => {
      const proxy = await startTinyproxy();
      const { host, ca } = await startTlsFront((await startEcho()).url);
      const agent = createProxyAgent(proxy.url);
      await useBoth(`https://${host}`, { agent, tls: { ca } });
      expect(proxy.relayed()).toEqual([`CONNECT ${host}`, `CONNECT ${host}`]);
      for (const options of [{ agent }, {}]) {
        expect(await watch(post(`https://${host}`, options)).ended).toMatchObject({
          code: 'CONNECT_FAILED',
          retryable: false,
          hint: expect.stringContaining('tls.ca'),
        });
      }
    },
  );

  it("the proxy's password reaches the proxy alone", async () => {
    const proxy = await startTinyproxy('BasicAuth me proxypass');
    const { baseUrl } = await startEcho();
    const as = (password: string) => ({
      agent: createProxyAgent(proxy.url.replace('//', `//me:${password}@`)),
    });
    expect(await useBoth(baseUrl, as('proxypass'))).not.toHaveProperty('proxy-authorization');
    const error = await watch(post(baseUrl, as('wrongpass'))).ended;
    expect(error).toMatchObject({ code: 'UNAUTHORIZED' });
    expect(inspect(error, { depth: 9 })).not.toContain('wrongpass');
  });

  it('HTTP_PROXY and NO_PROXY are obeyed', async () => {
    const proxy = await startTinyproxy();
    const { baseUrl } = await startEcho();
    for (const name of ['http_proxy', 'no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');
    vi.stubEnv('HTTP_PROXY', new URL(proxy.url).host);
    const agent = createProxyAgent();
    await useBoth(baseUrl, { agent });
    vi.stubEnv('NO_PROXY', '127.0.0.1');
    await useBoth(baseUrl, { agent });
    expect(proxy.relayed()).toHaveLength(2);
  });

  it('a proxy that is down is never bypassed', async () => {
    const proxy = await startTinyproxy();
    const { baseUrl } = await startEcho();
    await proxy.stop();
    expect(await watch(post(baseUrl, { agent: createProxyAgent(proxy.url) })).ended).toMatchObject({
      code: 'CONNECT_FAILED',
      sent: false,
    });
  });

  it("a provider's agent covers its socket and its REST side", async () => {
    const proxy = await startTinyproxy();
    const sim = owned(await startSlackSimulator());
    const { baseUrl, appToken } = sim;
    const slack = owned(createSlack({ baseUrl, appToken, agent: createProxyAgent(proxy.url) }));
    const [event] = await Promise.all([one(slack.events$), sim.sendEvent({ type: 'message' })]);
    expect(event.type).toBe('message');
    expect(proxy.relayed()).toEqual([
      `POST ${baseUrl}/api/apps.connections.open`,
      `CONNECT ${new URL(baseUrl).host}`,
    ]);
  });
});
