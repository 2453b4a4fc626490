import {
  type AnyCodec,
  type Connection,
  createSubscriptionMux,
  decode,
  type RouteId,
  type Socket,
  stallTimeout,
  type StreamOptions,
  type SubscriptionMux,
  type SubscriptionMuxOptions,
} from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { identity, mergeAll, noop, Observable } from 'rxjs';
import { storeArgument } from '../values/from-plain.js';
import type { Row } from '../values/plain.js';
import type { Batch } from './batch.js';
import { createFilterUnion, type Filter, type FilterUnion } from './filters.js';

export interface SubscribeOptions<T = Row> extends StreamOptions {
  /** Matched exactly against the `sym` column. Default: every symbol. */
  readonly symbols?: string | readonly string[] | undefined;
  /** Checks and types each row: `row({ … })`, or any io-ts codec. */
  readonly codec?: AnyCodec<T> | undefined;
}

/** The rows of a table as they are published. Lazy and shared; a reconnect is reported as a gap. */
export type Subscribe = <T = Row>(table: string, options?: SubscribeOptions<T>) => Observable<T>;

export interface TableProtocol<M> extends SubscriptionMuxOptions<M> {
  /** Replaces the connection's filter for a table, and emits once the server has it. */
  readonly setFilter: (
    connection: Connection<M>,
    table: string,
    filter: Filter,
  ) => Observable<unknown>;
  /**
   * Set for a server that does not confirm a filter. If a symbol were dropped and then added again,
   * its new subscriber could get rows from before the drop, and then a hole that nothing reports.
   */
  readonly neverNarrows?: boolean;
}

export interface Tables<M> extends SubscriptionMux<M> {
  readonly subscribe: Subscribe;
  /**
   * Makes a stream's `open`. It keeps `filter` in the table's union until the stream ends, and has
   * the stream read what `route` delivers under `id`.
   */
  readonly opener: (
    table: string,
    filter: Filter,
    id: RouteId,
  ) => (connection: Connection<M>) => Observable<RouteId>;
}

/** Checks a table's name. q users often write a backtick before it, which is dropped. */
export function tableName(input: unknown): string {
  const name = requireText('table', typeof input === 'string' ? input.replace(/^\s*`/, '') : input);
  return storeArgument('symbol', name) as string;
}

function toFilter(symbols: unknown): Filter {
  if (symbols === undefined) return undefined;
  const all: unknown[] = [symbols].flat();
  if (!all.length || !all.every((symbol) => symbol)) {
    throw invalidArgument(
      'symbols is empty or holds an empty symbol',
      'For every symbol, leave it out.',
    );
  }
  return [...new Set(all.map((symbol) => storeArgument('symbol', symbol) as string))].sort();
}

/** Row streams on one socket, whose `route` delivers a `Batch` under each table's name. */
export function createTables<M>(socket: Socket<M>, protocol: TableProtocol<M>): Tables<M> {
  const { stream } = createSubscriptionMux(socket, protocol);
  const unions = new WeakMap<Connection<M>, Map<string, FilterUnion>>();

  function unionOf(connection: Connection<M>, table: string): FilterUnion {
    const byTable = unions.get(connection) ?? new Map<string, FilterUnion>();
    const union = byTable.get(table) ?? createFilterUnion();
    byTable.set(table, union);
    unions.set(connection, byTable);
    return union;
  }

  const opener: Tables<M>['opener'] = (table, filter, id) => (connection) =>
    new Observable((subscriber) => {
      const union = unionOf(connection, table);
      const send = (): Observable<unknown> =>
        protocol.setFilter(connection, table, union.current());
      union.add(filter);
      subscriber.add(() => {
        if (protocol.neverNarrows) return;
        const hasNarrowed = union.remove(filter);
        // A failure is ignored: a filter that stays too wide only costs traffic, since each stream
        // filters for itself.
        if (hasNarrowed && connection.isOpen()) send().subscribe({ error: noop });
      });
      return send().subscribe({
        next: () => subscriber.next(id),
        error: (error: unknown) => subscriber.error(error),
      });
    });

  function subscribe<T>(input: string, options: SubscribeOptions<T> = {}): Observable<T> {
    if (!c.isObject(options)) throw invalidArgument('Options must be like { symbols: [...] }');
    const { symbols, codec, idleTimeoutMs, onGap } = options as SubscribeOptions<T>;
    const table = tableName(input);
    const filter = toFilter(symbols);
    const wanted = filter && new Set(filter);
    const name = filter ? `${table}:${filter.join()}` : table;
    const decodeRows = codec
      ? decode(codec, { stream: name, onBadFrame: socket.notify })
      : identity;
    return stream({
      name,
      key: [table, filter, codec],
      idleTimeoutMs,
      onGap,
      open: opener(table, filter, table),
      codec: c.codec('update', (batch) => (batch as Batch).select(wanted)),
      transform(batches$, { connection }) {
        let rows$ = batches$.pipe(mergeAll());
        // The idle limit is applied to rows too, or batches of other symbols would satisfy it.
        if (idleTimeoutMs) {
          rows$ = rows$.pipe(
            stallTimeout({ timeoutMs: idleTimeoutMs, paused$: connection.paused$ }),
          );
        }
        return decodeRows(rows$) as Observable<T>;
      },
    });
  }

  return { stream, opener, subscribe };
}
