import { text } from 'node:stream/consumers';
import { startAnvil } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { lacksChromium, useChromium } from './fixtures/chromium.js';

describe.skipIf(lacksChromium)('in Chromium', () => {
  const { openPage } = useChromium();

  it.each([
    ['refuses the upgrade', undefined],
    ['needs a header, which a socket cannot carry', { authorization: 'Bearer page' }],
  ])('a chain stream works over HTTP with an endpoint that %s', async (_, headers) => {
    const anvil = owned(await startAnvil());
    const gateway = owned(
      await startServer({
        refuse: () => ({ status: 405 }),
        onRequest(request, response) {
          const forward = async () => {
            const init = {
              method: 'POST',
              headers: { 'content-type': 'application/json' },
              body: await text(request),
            };
            const status = request.headers.authorization === headers?.authorization ? 200 : 401;
            response.writeHead(status).end(await (await fetch(anvil.httpUrl, init)).text());
          };
          forward().catch(() => response.destroy());
        },
      }),
    );
    const tab = await openPage('evm', { url: gateway.baseUrl, headers });
    await expect
      .poll(
        async () => {
          await anvil.rpc('evm_mine');
          return tab.records.values.length;
        },
        { timeout: 30_000, interval: 200 },
      )
      .toBeGreaterThan(3);
    const numbers = tab.records.values.map(({ number }: any) => number);
    expect(numbers).toEqual(numbers.map((_, index) => Number(numbers[0]) + index));
    expect(tab.inState('reconnecting')).toEqual([]);
  });
});
