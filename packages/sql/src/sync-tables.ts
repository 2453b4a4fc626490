import type { Checkpoint, Rollback } from '@millrace/chain';
import { boundedConcatBatch, type Notice, retryBackoff, type RetryOptions } from '@millrace/core';
import { requireAtLeast, requireOptions } from '@millrace/core/provider';
import { defer, dematerialize, isObservable, map, materialize, Observable, switchMap } from 'rxjs';
import { type Change, toChange } from './changes.js';
import type { Columns } from './columns.js';
import type { Database, Session$ } from './database.js';
import { DatabaseError, invalid } from './failures.js';
import { requireName } from './names.js';
import { pgliteSession } from './pglite-session.js';
import { poolSession } from './pool-session.js';
import { type CheckedTable, checkTables, type Table } from './tables.js';
import { type Commit, openWriter, type Writer } from './writer.js';

/** The chain options that tie a stream to the tables. Spread them into the stream's own. */
export interface Resume {
  /** The stored checkpoint, or the first height if the tables are new. */
  readonly from: number | bigint | Checkpoint;
  readonly onCheckpoint: (checkpoint: Checkpoint, emitted: number) => void;
}

export interface SyncOptions<
  T extends object,
  Tables extends Record<string, Columns> = Record<string, Columns>,
> {
  readonly db: Database;
  /** The first height. It counts only while the tables are new. */
  readonly from: number | bigint;
  /** Opens the chain stream, at the start and again after each lost connection to the database. */
  readonly stream: (resume: Resume) => Observable<T | Rollback>;
  /** The tables, by name. Those that are missing are created. */
  readonly tables: { readonly [Name in keyof Tables]: Table<NoInfer<T>, Tables[Name]> };
  /** Holds the tables, and is created if it is missing. Default: the first in the search path. */
  readonly schema?: string | undefined;
  /** Describes the stream, such as by its contracts. Tables filled from another are refused. */
  readonly source?: string | undefined;
  /** The most records in one transaction. Default 5,000. */
  readonly maxBatch?: number | undefined;
  /** How long a server may take to connect or to run a statement. Default 30,000. */
  readonly timeoutMs?: number | undefined;
  /** How the database is tried again. By default for ever, from 250 ms up to 5 s apart. */
  readonly retry?: RetryOptions | undefined;
  /** Told of a resumption, of each lost connection, and of text that had to be changed. */
  readonly notify?: ((notice: Notice) => void) | undefined;
}

type Inform = (message: string) => void;

/** Gives a function, since each subscriber's sessions remember the one before. */
function connectorOf(db: Database, timeoutMs: number): () => Session$ {
  const members = Object(db) as Database;
  if ('totalCount' in members) return () => poolSession(members, timeoutMs);
  if (typeof members.transaction === 'function' && 'exec' in members)
    return () => pgliteSession(members);
  throw invalid(
    'db must be a Pool from pg, or a PGlite',
    'A Client cannot connect again. Pool takes the same options, as in new Pool({ connectionString }).',
  );
}

/** Subscribes to the stream from where the tables stand, and turns all that it does into changes. */
function changesOf(
  stream: (resume: Resume) => Observable<object>,
  from: Resume['from'],
  tables: readonly CheckedTable[],
  inform: Inform,
): Observable<Change> {
  const storedHeight = typeof from === 'object' ? from.number : -1;
  let lastWarning = '';
  function onReplaced(column: string, height: number): void {
    const warning = `${column} in block ${height} has text that PostgreSQL cannot store, such as a NUL. U+FFFD stands in its place`;
    if (warning !== lastWarning) inform(warning);
    lastWarning = warning;
  }

  return new Observable((subscriber) => {
    let received = 0;
    function onCheckpoint(checkpoint: Checkpoint, emitted: number): void {
      // Otherwise an operator has dropped records or still holds some, and we cannot tell which.
      if (emitted === received) subscriber.next({ kind: 'advance', checkpoint });
    }
    function read(record: object): Change {
      const change = toChange(tables, record, onReplaced);
      if (received === 0 && change.kind === 'insert' && change.height < storedHeight) {
        const summary = `The stream began at block ${change.height}, and the tables are at ${storedHeight}`;
        throw invalid(summary, 'Pass it the options that `stream` is called with.');
      }
      received++;
      return change;
    }
    const records$ = stream({ from, onCheckpoint });
    if (!isObservable(records$)) throw invalid('stream must return a chain stream');
    return records$.pipe(map(read)).subscribe(subscriber);
  });
}

/**
 * Keeps tables exactly in step with a chain stream for as long as it is subscribed. It emits each
 * commit, and completes once the stream has and all of it is stored.
 */
export function syncTables<
  // TypeScript checks `tables` once before it has read `stream`, and any table takes `never`.
  T extends object = never,
  const Tables extends Record<string, Columns> = Record<string, Columns>,
>(options: SyncOptions<T, Tables>): Observable<Commit> {
  requireOptions(options, 'db');
  const { db, from, stream, schema, source, retry, notify } = options;
  const { maxBatch = 5000, timeoutMs = 30_000 } = options;
  const tables = checkTables(options.tables);
  requireAtLeast(1, { maxBatch, timeoutMs });
  if (schema !== undefined) requireName('schema', schema);
  if (typeof stream !== 'function') {
    throw invalid('stream must be a function, like (resume) => eth.logs({ address, ...resume })');
  }
  if (!(typeof from === 'bigint' || Number.isSafeInteger(from)) || from < 0) {
    throw invalid('from must be the first height');
  }
  const connect = connectorOf(db, timeoutMs);
  const inform: Inform = (message) => notify?.({ type: 'info', stream: 'sql', message });

  function write({ checkpoint, commit }: Writer): Observable<Commit> {
    if (checkpoint) inform(`resuming at block ${checkpoint.number}`);
    const limits = { maxBatch, pauseAt: maxBatch, maxBuffered: maxBatch + 100_000 };
    return changesOf(stream, checkpoint ?? from, tables, inform).pipe(
      boundedConcatBatch(commit, limits),
    );
  }

  function shouldRetry(error: Error, attempt: number): boolean {
    if (!(error instanceof DatabaseError)) return false;
    return retry?.shouldRetry?.(error, attempt) ?? error.retryable;
  }

  // Only the database knows whether a commit that was cut off took effect, so each new connection
  // starts the stream again from the checkpoint that it finds there.
  return defer(() =>
    connect().pipe(
      switchMap((session) => openWriter(session, { schema, tables, source })),
      // A session never completes, so the end of the stream is carried past it as a value.
      switchMap((writer) => write(writer).pipe(materialize())),
      dematerialize(),
      retryBackoff({
        maxDelayMs: 5000,
        ...retry,
        shouldRetry,
        onRetry: ({ error, attempt, delayMs }) =>
          inform(`${error.message}; retry ${attempt} in ${delayMs} ms`),
      }),
    ),
  );
}
