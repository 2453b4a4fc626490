import type { Book } from '@millrace/market';
import { watch, type Watched } from '@millrace/support';
import fc from 'fast-check';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { BTC, ETH, simulated } from '../fixtures/bitfinex.js';

/** A kind that is listed several times is drawn that much more often. */
const KINDS = [
  'toggle',
  'toggle',
  'toggle',
  'step',
  'step',
  'wait',
  'wait',
  'wait',
  'wait',
  'lose',
  'corrupt',
  'cut',
  'restart',
  'begin',
  'end',
  'end',
] as const;

const action = fc.record({
  kind: fc.constantFrom(...KINDS),
  symbol: fc.constantFrom(BTC, ETH),
  depth: fc.constantFrom(5, 25, 100),
});

test('after any run of faults and changes of mind, books are right and trades add up', async () => {
  const actions = fc.array(action, { minLength: 60, maxLength: 60 });
  const property = fc.asyncProperty(actions, async (all) => {
    const options = { maxChannelsPerSocket: 2, connectRate: { count: 999, perMs: 1 } };
    const { venue, proxy, client, gaps } = await simulated(options, options);
    const books = new Map<string, Watched<Book>>();
    venue.step();
    venue.trade(BTC);
    const trades = watch(client.trades(BTC));
    await trades.count(1);

    for (const { kind, symbol, depth } of all) {
      const key = `${symbol} ${depth}`;
      if (kind === 'toggle') {
        books.get(key)?.subscription.unsubscribe();
        if (books.has(key)) books.delete(key);
        else books.set(key, watch(client.book(symbol, { depth })));
      } else if (kind === 'step') venue.step();
      else if (kind === 'lose') venue.losing(venue.step);
      else if (kind === 'corrupt') venue.push('book', symbol, 'cs', 1);
      else if (kind === 'cut') proxy.cut();
      else if (kind === 'restart') venue.announceRestart();
      else if (kind === 'begin') venue.beginMaintenance();
      else if (kind === 'end') venue.endMaintenance();
      else for (let turn = 0; turn < 20; turn++) await nextTurn();
    }

    venue.endMaintenance();
    venue.step();
    const lastId = venue.trade(BTC);
    for (const [key, { until }] of books) {
      const [symbol = '', depth] = key.split(' ');
      const { bids, asks } = venue.book(symbol);
      const wanted = { bids: bids.slice(0, Number(depth)), asks: asks.slice(0, Number(depth)) };
      await until((views) => isDeepStrictEqual(views.at(-1), wanted));
    }
    await trades.until((seen) => seen.at(-1)?.id === String(lastId));
    expect(trades.values.map(({ id }) => Number(id))).toEqual(
      Array.from({ length: lastId }, (_, index) => index + 1),
    );
    expect(gaps().filter(({ stream }) => stream.startsWith('trades'))).toEqual([]);
    client.close();
  });
  await fc.assert(property, { seed: 6, numRuns: 8, endOnFailure: true });
});
