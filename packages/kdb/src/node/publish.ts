import {
  boundedConcatBatch,
  type BufferOptions,
  decodeValue,
  type GapPolicy,
  MillraceError,
  type RequestMux,
  type Socket,
} from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { reportGap, requireAtLeast } from '@millrace/core/provider';
import {
  catchError,
  defer,
  endWith,
  filter,
  finalize,
  ignoreElements,
  map,
  merge,
  type MonoTypeOperatorFunction,
  type Observable,
  of,
  type OperatorFunction,
  takeWhile,
  tap,
} from 'rxjs';
import { tableName } from '../client/tables.js';
import {
  type Columns,
  type ColumnWriter,
  columnWriter,
  type InputRowOf,
} from '../values/columns.js';
import { tickerplantCall } from './calls.js';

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

/** The parts of a `Kdb` that rows are published through. */
interface IpcClient {
  readonly socket: Socket<Uint8Array>;
  readonly requests: RequestMux<Uint8Array>;
  readonly onGap: GapPolicy | undefined;
}

/** The checked arguments of one `publish`. */
interface Publication {
  readonly table: string;
  /** Its name in notices. */
  readonly stream: string;
  readonly writer: ColumnWriter;
  readonly delivery: NonNullable<PublishOptions['delivery']>;
  readonly maxBatch: number;
  readonly maxBuffered: number;
  readonly overflow: PublishOptions['overflow'];
}

function toPublication(name: string, given: PublishOptions): Publication {
  // A caller without types may give no options, and should then be told that `columns` is missing.
  const options = { ...given };
  const { delivery = 'at-least-once', maxBatch = 1000, maxBuffered = 100_000, overflow } = options;
  const table = tableName(name);
  const writer = columnWriter(options.columns);
  requireAtLeast(1, { maxBatch, maxBuffered });
  if (!['at-least-once', 'at-most-once'].includes(delivery)) {
    throw invalidArgument("delivery must be 'at-least-once' or 'at-most-once'");
  }
  return { table, stream: `publish:${table}`, writer, delivery, maxBatch, maxBuffered, overflow };
}

function toCells({ table, writer }: Publication, row: unknown): unknown[] {
  try {
    return decodeValue(writer.cells, row);
  } catch (error) {
    const { message, field } = error as MillraceError;
    throw new MillraceError('INVALID_ARGUMENT', `A row of ${table}: ${message}`, { field });
  }
}

/** Emits once: the batch if it was accepted, and `undefined` if it was given up. */
function sendBatch(
  { socket, requests, onGap }: IpcClient,
  { table, stream, writer, delivery }: Publication,
  batch: unknown[][],
): Observable<Published | undefined> {
  const rows = batch.length;
  const call = tickerplantCall('.u.upd', table, writer.columns(batch));
  const repeatable = delivery === 'at-least-once';
  let wasSent = false;

  /** The multiplexer asks for the frame each time that it sends the call. */
  function frame(id: number): unknown {
    if (wasSent) {
      const message = `${rows} rows are sent again, and may now be there twice`;
      socket.notify({ type: 'info', stream, message });
    }
    wasSent = true;
    return call.frame(id);
  }

  return requests.request({ ...call, frame, repeatable }).pipe(
    map(() => ({ table, rows })),
    catchError((error: MillraceError) => {
      if (error.code === 'SERVER_ERROR') throw refusedBatch(table, rows, error);
      if (error.code !== 'DISCONNECTED' || repeatable) throw error;
      reportGap({ stream, message: `${rows} rows may not have arrived` }, socket.notify, onGap);
      return of(undefined);
    }),
  );
}

/** Keeps the socket connected between batches. If either the socket or the batches end, both do. */
function holdConnection(socket: Socket<Uint8Array>): MonoTypeOperatorFunction<Published> {
  // `merge` would wait for both to complete, so each side marks its own end with a `null`.
  const socketEnded$ = socket.connections$.pipe(ignoreElements(), endWith(null));
  return (batches$) =>
    merge(batches$.pipe(endWith(null)), socketEnded$).pipe(
      takeWhile((published) => published !== null),
    );
}

/** One subscription to a `publish`, with its own count of the rows that it still owes. */
function publishRows(
  client: IpcClient,
  publication: Publication,
  rows$: Observable<unknown>,
): Observable<Published> {
  const { stream, maxBatch, maxBuffered, overflow } = publication;
  /** Rows that have been taken from the source, and neither accepted nor reported as lost. */
  let unsettled = 0;

  function reportDrop(count: number, message: string): void {
    client.socket.notify({ type: 'dropped', stream, count, message });
  }

  function send(batch: unknown[][]): Observable<Published | undefined> {
    return sendBatch(client, publication, batch).pipe(
      tap(() => {
        unsettled -= batch.length;
      }),
    );
  }

  return rows$.pipe(
    map((row) => toCells(publication, row)),
    tap(() => {
      unsettled++;
    }),
    boundedConcatBatch(send, {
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
    holdConnection(client.socket),
    finalize(() => {
      if (unsettled) reportDrop(unsettled, 'it ended before these rows were confirmed');
    }),
  );
}

export function createPublish(client: IpcClient): Publish {
  return (table, options) => {
    const publication = toPublication(table, options);
    return (rows$) => defer(() => publishRows(client, publication, rows$));
  };
}
