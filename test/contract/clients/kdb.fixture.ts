import { createKdbHttp, createKdbJsonFeed, createKdbWebSocket } from '@millrace/kdb';
import { createKdb } from '@millrace/kdb/node';
import { startKdbSimulator } from '@millrace/testing';
import { map, pipe } from 'rxjs';
import { contract } from '../contract.fixture.js';

const startAt = (address: 'tcpUrl' | 'url' | 'feedUrl' | 'baseUrl') => async () => {
  const server = await startKdbSimulator({
    tables: { trade: { sym: 'symbol', size: 'int' }, fill: { time: 'timespan', size: 'int' } },
    functions: { one: () => ({ type: -6, value: 1 }) },
  });
  function tick(size: number) {
    server.publish('trade', [{ sym: 'IBM', size }]);
    server.endOfDay('2026-01-01');
  }
  return { url: server[address], close: server.close, tick };
};

export const kdb = contract({
  name: 'kdb',
  start: startAt('tcpUrl'),
  connect: (url) => createKdb({ url }),
  streams: {
    subscribe: (it, _, options) => it.subscribe('trade', options),
    endOfDay: (it) => it.endOfDay('trade'),
  },
  requests: {
    request: (it) => it.request('one', [0]),
    requestTyped: (it) => it.requestTyped('one', [0]),
  },
  operators: {
    publish: (it) =>
      pipe(
        map((size) => ({ size })),
        it.publish('fill', { columns: { size: 'int' } }),
      ),
  },
});

export const kdbWebSocket = contract({
  name: 'kdb WebSocket',
  start: startAt('url'),
  connect: (url) => createKdbWebSocket({ url }),
  requests: {
    request: (it) => it.request('one', [0]),
    requestTyped: (it) => it.requestTyped('one', [0]),
  },
});

export const kdbFeed = contract({
  name: 'kdb feed',
  start: startAt('feedUrl'),
  connect: (url) => createKdbJsonFeed({ url }),
  streams: { subscribe: (it, _, options) => it.subscribe('trade', options) },
});

export const kdbHttp = contract({
  name: 'kdb HTTP',
  start: startAt('baseUrl'),
  connect: (baseUrl) => createKdbHttp({ baseUrl }),
  requests: { request: (it) => it.request('trade') },
});
