// What `agent` and `tls` get from `node:http`, and would lose on undici.
import http from 'node:http';
import { gzipSync } from 'node:zlib';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { failureOf, serve } from '../fixtures/http.js';

/** A spy on the connections that an agent makes. */
function watchConnections(agent: http.Agent) {
  const createConnection = vi.spyOn(agent, 'createConnection');
  onTestFinished(() => {
    createConnection.mockRestore();
    agent.destroy();
  });
  return createConnection;
}

describe('a request through node:http', () => {
  it("connects through the user's own agent, and reuses its connection", async () => {
    const server = await serve([200, 'ok']);
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    const createConnection = watchConnections(agent);
    const request$ = server.client({ agent }).request({ url: '/' });
    await firstValueFrom(request$);
    await firstValueFrom(request$);
    expect(createConnection).toHaveBeenCalledTimes(1);
  });

  it('connects through the global agent if it has only `tls`', async () => {
    const server = await serve([200, 'ok']);
    const createConnection = watchConnections(http.globalAgent);
    await firstValueFrom(server.client({ tls: {} }).request({ url: '/' }));
    expect(createConnection).toHaveBeenCalledTimes(1);
  });

  it('sends the Host header that it is given', async () => {
    const server = await serve([200, 'ok']);
    const headers = { host: 'name.test' };
    await firstValueFrom(server.client({ tls: {} }).request({ url: '/', headers }));
    expect(server.seen[0]!.headers.host).toBe('name.test');
  });

  it('fails on gzip that is cut short within a whole reply', async () => {
    const text = Array.from({ length: 5000 }, (_, index) => index).join();
    const cutShort = gzipSync(text).subarray(0, 2000);
    const server = await serve([200, cutShort, { 'content-encoding': 'gzip' }]);
    const error = await failureOf(server.client({ tls: {}, retry: false }).request({ url: '/' }));
    expect(error.message).toContain('unexpected end of file');
  });
});
