import { type Client, createSocket, frameText } from '@millrace/core';
import { requireOptions } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { defer, of } from 'rxjs';
import { DEFAULT_MAX_BYTES } from '../ipc/header.js';
import { parseKdbJson } from '../text/json.js';
import type { Row } from '../values/plain.js';
import { createBatch } from './batch.js';
import { explainNoHandler, type KdbConnectionOptions, socketUrlOf } from './connection.js';
import { createTables, type Subscribe } from './tables.js';

export type KdbJsonFeedOptions = KdbConnectionOptions;

export interface KdbJsonFeed extends Client {
  readonly subscribe: Subscribe;
}

type Update = readonly [table: string, rows: unknown];

function readUpdate(message: unknown): Update {
  const isUpdate = Array.isArray(message) && message.length === 2 && typeof message[0] === 'string';
  return isUpdate ? (message as unknown as Update) : c.reject('[table, rows]', message);
}

function readRows(rows: unknown): Row[] {
  return Array.isArray(rows) && rows.every(c.isObject) ? rows : c.reject('rows', rows);
}

/** Subscribes to ws.q's chained tickerplant, which publishes JSON. Runs in browsers. */
export function createKdbJsonFeed(options: KdbJsonFeedOptions): KdbJsonFeed {
  requireOptions(options, 'url');
  const socket = createSocket({
    ...options,
    url: socketUrlOf(options),
    maxFrameBytes: options.maxFrameBytes ?? DEFAULT_MAX_BYTES,
    reviseError: explainNoHandler,
    parse: (frame) => readUpdate(parseKdbJson(frameText(frame))),
  });
  const { subscribe } = createTables(socket, {
    ...options,
    route([table, rows], deliver) {
      const batch = createBatch(() => readRows(rows));
      deliver(table, batch);
    },
    neverNarrows: true,
    setFilter: (connection, table, syms) =>
      defer(() => {
        // The server might take an empty list for every symbol, so none is sent. It needs `type` to
        // be the first field. It never answers, so the filter counts as set at once.
        if (syms?.length !== 0) connection.send({ type: 'sub', tables: [table], syms });
        return of(true);
      }),
  });
  return { status$: socket.status$, notices$: socket.notices$, close: socket.close, subscribe };
}
