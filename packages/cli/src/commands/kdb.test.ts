import { owned } from '@millrace/support/vitest';
import { readRecording, startKdbSimulator } from '@millrace/testing';
import { describe, expect, it, vi } from 'vitest';
import { freshPath, millrace, start } from '../../fixtures/cli.js';

describe('kdb', () => {
  const tables = { trade: { sym: 'symbol', size: 'long' } };
  const rows = [
    { sym: 'A', size: 1n },
    { sym: 'B', size: 2n ** 60n + 1n },
  ];

  it.each(['tcpUrl', 'feedUrl'] as const)('subscribes at the %s', async (address) => {
    const q = owned(
      await startKdbSimulator({ tables, auth: { username: 'me', password: 'hunter2' } }),
    );
    const path = freshPath();
    const flags = [
      '--url',
      q[address],
      '--user',
      'me',
      '--symbols',
      'B,C',
      '-n1',
      '--record',
      path,
    ];
    const { done } = start(['kdb', 'subscribe', 'trade', ...flags], { KDB_PASSWORD: 'hunter2' });
    await vi.waitFor(() => expect(q.filters('trade')).toEqual([['B', 'C']]), 50_000);
    q.publish('trade', rows);
    expect(await done).toMatchObject({ code: 0, records: [rows[1]] });
    const frames = (await readRecording(path)).map(({ data }: any) => Buffer.from(data).toString());
    expect(frames.join()).toContain('trade');
    expect(frames.join()).not.toContain('hunter2');
  });

  it.each(['tcpUrl', 'url'] as const)(
    'gives a line for each row of a query at the %s',
    async (address) => {
      const q = owned(await startKdbSimulator({ tables }));
      q.publish('trade', rows);
      expect(await millrace('kdb', 'request', 'trade', '--url', q[address])).toMatchObject({
        code: 0,
        lines: ['{"sym":"A","size":1}', '{"sym":"B","size":1152921504606846977}'],
      });
    },
  );

  it('keeps arguments as data, and writes the values that JSON lacks', async () => {
    const odd = [
      { type: -9, value: -Infinity },
      { type: 4, value: [1, 2] },
    ];
    const functions = { odd: (argument: any) => ({ type: 0, value: [argument, ...odd] }) };
    const { tcpUrl } = owned(await startKdbSimulator({ functions }));
    const { lines } = await millrace('kdb', 'request', 'odd', 'exit 0', '--url', tcpUrl);
    expect(lines).toEqual(['"exit 0"', '"-Infinity"', '[1,2]']);
  });
});
