import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { interval } from 'rxjs';
import { expect, test } from 'vitest';
import { board, type Source } from './board.js';
import { startServers } from './servers.js';

const SOURCES: Source[] = ['coinbase', 'bittrex', 'timing', 'quotes'];

async function running(spoil = (urls: Record<Source, string>) => urls) {
  const servers = owned(await startServers());
  const rows = watch(board(spoil(servers.urls)));
  const steps = interval(20).subscribe(servers.step);
  owned({ close: () => [rows.subscription, steps].forEach((each) => each.unsubscribe()) });
  const texts = (source: Source) =>
    rows.values.filter((row) => row.source === source).map(({ text }) => text);
  const notices = (source: Source) => texts(source).filter((text) => text.startsWith('['));
  /** Waits for several more rows from each of these sources. */
  function flow(sources = SOURCES) {
    const before = sources.map((source) => texts(source).length);
    return rows.until(() => sources.every((source, at) => texts(source).length > before[at]! + 5));
  }
  return { servers, rows, texts, notices, flow };
}

test('after a cut, three feeds have lost nothing and the text feed says that it has', async () => {
  const { servers, texts, notices, flow } = await running();
  await flow();
  servers.cut();
  servers.step();
  await flow();
  for (const source of ['coinbase', 'bittrex', 'timing'] as const) {
    expect(notices(source).filter((text) => !text.startsWith('[progress]'))).toEqual([]);
    const records = texts(source).filter((text) => !text.startsWith('['));
    const numbers = records.map((text) => parseInt(text.split(' ').at(-1)!));
    expect(numbers).toEqual(numbers.map((_, index) => numbers[0]! + index));
  }
  expect(texts('quotes')[0]).toMatch(/^GOLD 2\d{3}\.10 \/ 2\d{3}\.40$/);
  expect(notices('quotes')).toEqual([expect.stringMatching(/^\[gap\]/)]);
});

test('a failed source and an unreadable line hurt nobody else', async () => {
  const { servers, rows, notices, flow } = await running((urls) => ({
    ...urls,
    timing: `${urls.timing}/wrong`,
  }));
  await flow(['quotes']);
  for (const peer of servers.each.quotes.peers) peer.send('Q|GOLD|suspended');
  await rows.until(() => notices('timing').length && notices('quotes').length);
  await flow(['coinbase', 'bittrex', 'quotes']);
  expect(notices('timing')).toEqual([expect.stringMatching(/^\[failed\].*404/)]);
  expect(notices('quotes')).toEqual(['[bad-frame] expected a line like Q|market|bid|ask']);
});

test('the program prints every source and exits unaided', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', 'main.ts'], {
    cwd: import.meta.dirname,
  });
  const printed = new Set(stdout.split('\n').map((line) => line.split(' ')[0]));
  expect([...printed]).toEqual(expect.arrayContaining(SOURCES));
});
