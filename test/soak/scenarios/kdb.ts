import { createKdbJsonFeed, createKdbWebSocket, row } from '@millrace/kdb';
import { createKdb, type Kdb } from '@millrace/kdb/node';
import { type KdbSimulator, startKdbSimulator } from '@millrace/testing';
import {
  defer,
  distinct,
  filter,
  ignoreElements,
  map,
  merge,
  mergeMap,
  share,
  Subject,
  takeUntil,
} from 'rxjs';
import { amountOf, type Calls, type Feed, QUICK, type Scenario } from '../scenario.js';
import { numberedRecords } from './numbered-records.js';

interface Process {
  readonly server: KdbSimulator;
  readonly calls: (request: Kdb['request']) => Calls;
  readonly feeds: (subscribe: Kdb['subscribe']) => Feed[];
}

const codec = row({ sym: 'symbol', size: 'long' });

async function startProcess(): Promise<Process> {
  const executed: number[] = [];
  const server = await startKdbSimulator({
    tables: { trade: { sym: 'symbol', size: 'long' }, fill: { time: 'timespan', size: 'long' } },
    functions: {
      amount(id) {
        executed.push(Number(id.value));
        return { type: -7, value: amountOf(Number(id.value)) };
      },
    },
  });
  const textOf = ({ sym, size }: Record<string, unknown>): string => [sym, size].join();
  const nextRow = (sym: string, index: number): Record<string, unknown> => ({
    sym,
    size: amountOf(server.rows('trade').length + index),
  });

  return {
    server,
    calls: (request) => ({
      executed,
      replyTo: amountOf,
      request: (id, repeatable) => request('amount', [BigInt(id)], { repeatable }),
    }),
    // The filters overlap, so that the one which the server holds changes as subscribers churn.
    feeds: (subscribe) =>
      [['GE'], ['GE', 'IBM'], ['MSFT']].map((symbols) => ({
        stream: `trade:${symbols.join()}`,
        guarantee: 'reports',
        send: () => server.publish('trade', ['KO', ...symbols].map(nextRow)),
        sent: () =>
          server
            .rows('trade')
            .filter(({ sym }) => symbols.includes(sym as string))
            .map(textOf),
        open: () => subscribe('trade', { symbols, codec }).pipe(map(textOf)),
      })),
  };
}

/** What the tickerplant stores of a publisher's rows. It may get one twice, but must get each. */
function publishing(server: KdbSimulator, client: Kdb): Feed {
  const rows$ = new Subject<{ size: bigint }>();
  const truth = numberedRecords((serial) => {
    rows$.next({ size: amountOf(serial) });
    return String(amountOf(serial));
  });
  const closed$ = client.status$.pipe(filter(({ state }) => state === 'closed'));
  const stored$ = defer(() => {
    const givenUp = amountOf(truth.sent().length);
    return merge(
      rows$.pipe(client.publish('fill', { columns: { size: 'long' } }), ignoreElements()),
      server.updates$.pipe(
        mergeMap(({ table, rows }) => (table === 'fill' ? rows : [])),
        filter(({ size }) => (size as bigint) > givenUp),
        map(({ size }) => String(size)),
        distinct(),
        takeUntil(closed$),
      ),
    );
  }).pipe(share());
  return { ...truth, stream: 'publish:fill', guarantee: 'recovers', open: () => stored$ };
}

export const kdbPublish: Scenario = {
  name: 'kdb-publish',
  async start() {
    const { server } = await startProcess();
    return {
      url: server.tcpUrl,
      close: server.close,
      connect(url) {
        const client = createKdb({ ...QUICK, url });
        return { client, feeds: [publishing(server, client)] };
      },
    };
  },
};

export const kdbTcp: Scenario = {
  name: 'kdb-tcp',
  async start() {
    const { server, calls, feeds } = await startProcess();
    return {
      url: server.tcpUrl,
      close: server.close,
      connect(url) {
        const client = createKdb({ ...QUICK, url });
        return { client, calls: calls(client.request), feeds: feeds(client.subscribe) };
      },
    };
  },
};

export const kdbWebSocket = (format: 'binary' | 'json'): Scenario => ({
  name: `kdb-ws-${format}`,
  async start() {
    const { server, calls } = await startProcess();
    return {
      url: server.url,
      close: server.close,
      // Replies carry no ids, so a stray frame cannot be told from one. Half a JSON number is a number.
      without: format === 'json' ? ['garbage', 'garble'] : ['garbage'],
      connect(url) {
        const client = createKdbWebSocket({ ...QUICK, url, format });
        return { client, calls: calls(client.request) };
      },
    };
  },
});

export const kdbFeed: Scenario = {
  name: 'kdb-feed',
  async start() {
    const { server, feeds } = await startProcess();
    return {
      url: server.feedUrl,
      close: server.close,
      connect(url) {
        const client = createKdbJsonFeed({ ...QUICK, url });
        return { client, feeds: feeds(client.subscribe) };
      },
    };
  },
};
