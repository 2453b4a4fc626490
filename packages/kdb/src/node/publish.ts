import {
  boundedConcatBatch,
  type BufferOptions,
  decodeValue,
  type GapPolicy,
  MillraceError,
  type RequestMux,
  type Socket,
} from '@millrace/core';
import { reportGap, requireAtLeast } from '@millrace/core/provider';
import {
  catchError,
  defer,
  endWith,
  filter,
  finalize,
  ignoreElements,
  map,
  type Observable,
  type OperatorFunction,
  of,
  merge,
  takeWhile,
  tap,
} from 'rxjs';
import { tableName } from '../client/tables.js';
import { type Columns, columnWriter, type InputRowOf } from '../values/columns.js';
import { invalid } from '../values/failures.js';
import { tableCall } from './calls.js';

export interface PublishOptions<C extends Columns = Columns> {
  /** In the table's order. Leave out `time` to have the tickerplant stamp each row. */
  readonly columns: C;
  /** What becomes of a batch whose answer an outage cut off. Default `'at-least-once'`. */
  readonly delivery?: 'at-least-once' | 'at-most-once' | undefined;
  /** The most rows in one call. Default 1,000. */
  readonly maxBatch?: number | undefined;
  /** The most rows waiting, beside the batch being sent. Default 100,000. */
  readonly maxBuffered?: number | undefined;
  /**
   * What a full buffer does. `'error'`, the default, pauses a Millrace source at half full, and
   * otherwise ends with `LIMIT_EXCEEDED` once the rows it holds are delivered.
   */
  readonly overflow?: BufferOptions['overflow'];
}

/** A batch that the tickerplant has taken. */
export interface Published {
  readonly table: string;
  readonly rows: number;
}

/** An operator that sends rows to `.u.upd`, in order, and emits each batch once it is accepted. */
export type Publish = <const C extends Columns>(
  table: string,
  options: PublishOptions<C>,
) => OperatorFunction<InputRowOf<C>, Published>;

const SCHEMA_HINT =
  "Check the columns' order and types. A stock tickerplant puts its own time first, unless the " +
  'first column is a timespan.';

function refusedBatch(table: string, rows: number, cause: MillraceError): MillraceError {
  const { serverMessage = '' } = cause;
  return new MillraceError('SERVER_ERROR', `The tickerplant refused ${rows} rows of ${table}`, {
    serverMessage,
    sent: true,
    hint: /^(type|length|mismatch)$/.test(serverMessage) ? SCHEMA_HINT : undefined,
  });
}

export function createPublish(
  socket: Socket<Uint8Array>,
  requests: RequestMux<Uint8Array>,
  onGap: GapPolicy | undefined,
): Publish {
  return (input, given) => {
    const options = { ...given };
    const { columns, delivery = 'at-least-once', overflow } = options;
    const { maxBatch = 1000, maxBuffered = 100_000 } = options;
    const table = tableName(input);
    const writer = columnWriter(columns);
    const stream = `publish:${table}`;
    requireAtLeast(1, { maxBatch, maxBuffered });
    if (!['at-least-once', 'at-most-once'].includes(delivery)) {
      throw invalid("delivery must be 'at-least-once' or 'at-most-once'");
    }

    function toCells(row: unknown): unknown[] {
      try {
        return decodeValue(writer.cells, row);
      } catch (error) {
        const { message, field } = error as MillraceError;
        throw new MillraceError('INVALID_ARGUMENT', `A row of ${table}: ${message}`, { field });
      }
    }

    /** Emits once: the batch if it was accepted, and `undefined` if it was given up. */
    function send(batch: unknown[][]): Observable<Published | undefined> {
      const rows = batch.length;
      const call = tableCall('.u.upd', table, writer.columns(batch));
      let sendings = 0;
      function frame(id: number): unknown {
        const message = `${rows} rows are sent again, and may now be there twice`;
        if (sendings++) socket.notify({ type: 'info', stream, message });
        return call.frame(id);
      }
      return requests.request({ ...call, frame, repeatable: delivery === 'at-least-once' }).pipe(
        map(() => ({ table, rows })),
        catchError((error: MillraceError) => {
          if (error.code === 'SERVER_ERROR') throw refusedBatch(table, rows, error);
          if (error.code !== 'DISCONNECTED' || delivery === 'at-least-once') throw error;
          reportGap({ stream, message: `${rows} rows may not have arrived` }, socket.notify, onGap);
          return of(undefined);
        }),
      );
    }

    const reportDrop = (count: number, message: string): void =>
      socket.notify({ type: 'dropped', stream, count, message });

    return (source) =>
      defer(() => {
        let unsettled = 0;
        const batches$ = source.pipe(
          map(toCells),
          tap(() => unsettled++),
          boundedConcatBatch((batch) => send(batch).pipe(tap(() => (unsettled -= batch.length))), {
            maxBatch,
            maxBuffered,
            overflow,
            // A feed that is paused for long gets disconnected, so the buffer is used first.
            pauseAt: Math.ceil(maxBuffered / 2),
            onDrop() {
              unsettled--;
              reportDrop(1, 'the buffer is full');
            },
          }),
          filter((published) => published !== undefined),
        );
        // Holds the connection between batches. The end of either side ends both.
        const held$ = socket.connections$.pipe(ignoreElements());
        return merge(batches$.pipe(endWith(null)), held$.pipe(endWith(null))).pipe(
          takeWhile((published) => published !== null),
          finalize(() => {
            if (unsettled) reportDrop(unsettled, 'it ended before these rows were confirmed');
          }),
        );
      });
  };
}
