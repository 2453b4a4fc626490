import { readFileSync } from 'node:fs';
import { q, serialize } from '@millrace/kdb';
import { capturePath, lacksCaptures } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy, startKdbSimulator } from '@millrace/testing';
import { describe, expect, it } from 'vitest';
import { lacksChromium, QUICK, useChromium } from './fixtures/chromium.js';
import { roundTrip } from './pages/kdb-round-trip.js';

const LARGEST = 2n ** 63n - 2n;

describe.skipIf(lacksChromium)('kdb in Chromium', () => {
  const { openPage } = useChromium();

  it('decodes and encodes a table exactly', async () => {
    const table = q.table({ sym: q.symbol(['IBM', 'é']), size: q.long([LARGEST, null]) });
    const bytes = Uint8Array.from(serialize(table));
    const { records } = await openPage('kdb-codec', { messages: [bytes] });
    const plain = [
      { sym: 'IBM', size: LARGEST },
      { sym: 'é', size: null },
    ];
    expect(await records.count(1)).toEqual([{ bytes, plain }]);
  });

  describe.skipIf(lacksCaptures())('on the captured vectors', () => {
    it('gives the values that Node gives, and the same bytes back', async () => {
      const messages = ['kx-docs', 'qpython', 'qpython-compressed']
        .flatMap((name) => JSON.parse(readFileSync(capturePath('kdb', `${name}.json`), 'utf8')))
        .map(({ hex }) => Uint8Array.from(Buffer.from(hex, 'hex')));
      const { records } = await openPage('kdb-codec', { messages });
      expect(await records.count(134)).toEqual(messages.map(roundTrip));
      const uncompressed = messages.filter((message) => !message[2]);
      expect(records.values.slice(0, 131).map(({ bytes }) => bytes)).toEqual(uncompressed);
    });
  });

  it.each([
    ['json', LARGEST],
    ['csv', `${LARGEST}`],
  ])('reads a table as %s over HTTP', async (format, size) => {
    const simulator = owned(
      await startKdbSimulator({ tables: { trade: { sym: 'symbol', size: 'long' } } }),
    );
    simulator.publish('trade', [{ sym: 'IBM', size: LARGEST }]);
    const { baseUrl } = simulator;
    const { records } = await openPage('kdb-http', { baseUrl, format, query: 'trade' });
    expect(await records.count(1)).toEqual([[{ sym: 'IBM', size }]]);
  });

  it.each(['binary', 'json'])(
    'queries over a %s socket, through a cut and a silent link',
    async (format) => {
      const auth = { username: 'desk', password: 'p@ss word' };
      const simulator = owned(
        await startKdbSimulator({ auth, functions: { echo: (value) => value } }),
      );
      const proxy = owned(await startFaultProxy({ target: simulator.url }));
      const { records, notices, reached } = await openPage('kdb-query', {
        url: proxy.url,
        auth,
        format,
        retry: QUICK.retry,
        requestTimeoutMs: 1500,
        query: 'echo',
        args: [LARGEST],
        lingerMs: 60_000,
      });
      await records.count(1);
      proxy.cut();
      await reached('open', 2);
      proxy.silence();
      proxy.restore();
      await reached('open', 3);
      expect(new Set(await records.count(records.values.length + 1))).toEqual(new Set([LARGEST]));
      expect(notices.values).toContain('TIMEOUT');
    },
  );
});
