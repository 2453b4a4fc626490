import { parseArgs } from 'node:util';
import { createCoinbase } from '@millrace/coinbase';
import { createKdb } from '@millrace/kdb/node';
import { type Own, withResources } from '@millrace/support';
import { startCoinbaseSimulator, startKdbSimulator } from '@millrace/testing';
import { lastValueFrom, merge, scan, tap, throttleTime } from 'rxjs';
import { feedHandler } from './feed-handler.js';
import { TABLES } from './schema.js';

async function run(own: Own): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { tickerplant: { type: 'string' }, feed: { type: 'string' } },
    allowPositionals: true,
  });
  const named = positionals.map((product) => product.toUpperCase().replace('/', '-'));
  const products = named.length ? [...new Set(named)] : ['ETH-USD', 'BTC-GBP'];
  if (values.tickerplant !== undefined && values.feed === undefined) {
    throw new Error('--tickerplant needs --feed, or it would be fed simulated prices.');
  }

  const feedUrl =
    values.feed ?? own(await startCoinbaseSimulator({ symbols: products, stepMs: 50 })).url;
  const url = values.tickerplant ?? own(await startKdbSimulator({ tables: TABLES })).tcpUrl;
  const coinbase = own(createCoinbase({ url: feedUrl }));
  const tickerplant = own(createKdb({ url }));

  merge(coinbase.notices$, tickerplant.notices$).subscribe(({ type, stream, message }) =>
    console.error(`${type} on ${stream}: ${message}`),
  );
  merge(coinbase.status$, tickerplant.status$).subscribe((status) => {
    if (status.state === 'reconnecting') console.error(status.error.message);
  });
  // Ending the source lets the rows that are waiting be delivered. A second signal does not wait.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, coinbase.close);

  const totals$ = feedHandler(coinbase, tickerplant, products).pipe(
    scan(
      (sums, { table, rows }) => sums.set(table, (sums.get(table) ?? 0) + rows),
      new Map<string, number>(),
    ),
    throttleTime(1000, undefined, { leading: true, trailing: true }),
    tap((sums) => console.log([...sums].map((sum) => `${sum.join(': ')} rows`).join(', '))),
  );
  await lastValueFrom(totals$, { defaultValue: undefined });
}

try {
  await withResources(run);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
