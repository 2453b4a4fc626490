import { owned } from '@millrace/support/vitest';
import { startFaultProxy, startServer } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { lacksChromium, QUICK, useChromium } from './fixtures/chromium.js';

describe.skipIf(lacksChromium)('http in Chromium', () => {
  const { openPage } = useChromium();

  it('sends and reads exact JSON across origins', async () => {
    const { baseUrl } = owned(
      await startServer({
        onRequest(request, response) {
          const status = request.headers.authorization === 'Bearer token' ? 200 : 401;
          request.pipe(response.writeHead(status, { 'content-type': 'application/json' }));
        },
      }),
    );
    const post = { wei: 2n ** 80n };
    const { records } = await openPage('http', { baseUrl, post, auth: { bearer: 'token' } });
    expect(await records.count(1)).toEqual([post]);
    const { errors } = await openPage('http', { baseUrl, post });
    expect(await errors.count(1)).toMatchObject([{ code: 'UNAUTHORIZED' }]);
  });

  it('polls through a cut and a silent link', async () => {
    let count = 1;
    const server = owned(
      await startServer({
        onRequest({ headers }, response) {
          const etag = `"${count}"`;
          const status = headers['if-none-match'] === etag ? 304 : 200;
          response.writeHead(status, { etag, 'content-type': 'application/json' }).end(`${count}`);
        },
      }),
    );
    const proxy = owned(await startFaultProxy({ target: server.baseUrl }));
    const options = { baseUrl: proxy.url, retry: QUICK.retry, timeoutMs: 1500 };
    const { records, notices } = await openPage('http', options);
    await records.count(1);
    for (const [fault, code] of [
      [proxy.refuse, /CONNECT/],
      [proxy.silence, /TIMEOUT/],
    ] as const) {
      fault();
      await notices.until((codes) => code.test(codes.join()));
      count++;
      proxy.restore();
      await records.count(count);
    }
    expect(records.values).toEqual([1, 2, 3]);
  });
});
