import type { ConnectionOptions, RequestMux, RouteId, Socket } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { Observable } from 'rxjs';
import { createBatch } from '../client/batch.js';
import { createTables, type Subscribe, tableName } from '../client/tables.js';
import { deserialize } from '../ipc/deserialize.js';
import { messageTypeOf } from '../ipc/header.js';
import { symbolsOf } from '../values/from-plain.js';
import { atom, type QValue, symbolOf } from '../values/model.js';
import { toPlain, toRows } from '../values/plain.js';
import { tickerplantCall } from './calls.js';

export interface Tickerplant {
  readonly subscribe: Subscribe;
  /**
   * Emits the date that has ended, such as `2024-10-31`, after that day's last row. A tickerplant
   * tells only its subscribers, so this subscribes to `table`, though to none of its rows.
   */
  readonly endOfDay: (table: string) => Observable<string>;
}

/** The route of `.u.end`. Other routes are tables' names, so a number cannot clash with them. */
const END_OF_DAY = 0;

/**
 * A client subscribes by calling `.u.sub[table; symbols]`. The tickerplant then pushes calls of its
 * own: `upd[table; rows]` for each batch, and `.u.end[date]` at the end of the day.
 */
export function createTickerplant(
  socket: Socket<Uint8Array>,
  requests: RequestMux<Uint8Array>,
  { maxFrameBytes, onGap, retry }: ConnectionOptions,
): Tickerplant {
  function route(message: Uint8Array, deliver: (id: RouteId, payload: unknown) => void): void {
    if (messageTypeOf(message) !== 'async') return;
    const push = deserialize(message, { maxFrameBytes });
    const [head, first, second] = push.kind === 'list' ? push.items : [];
    const name = symbolOf(head);
    const table = symbolOf(first);
    if ((name === 'upd' || name === '.u.upd') && table !== undefined && second) {
      const batch = createBatch(() => toRows(second));
      deliver(table, batch);
    } else if (name === '.u.end' && first) {
      deliver(END_OF_DAY, first);
    } else {
      c.reject('a call of upd or .u.end', name ?? push.kind);
    }
  }

  const { subscribe, stream, opener } = createTables(socket, {
    route,
    onGap,
    retry,
    setFilter(connection, table, filter) {
      // The null symbol asks for every symbol.
      const symbols = filter ? symbolsOf(filter) : atom('symbol', '');
      return requests.request({ ...tickerplantCall('.u.sub', table, symbols), connection });
    },
  });

  function endOfDay(input: string): Observable<string> {
    const table = tableName(input);
    return stream({
      name: `${table}:end-of-day`,
      open: opener(table, [], END_OF_DAY),
      codec: c.codec('date', (date) => c.string.read(toPlain(date as QValue))),
    });
  }

  return { subscribe, endOfDay };
}
