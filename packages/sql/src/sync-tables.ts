import type { Rollback } from '@millrace/chain';
import { boundedConcatBatch, type Notice, retryBackoff, type RetryOptions } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireAtLeast, requireOptions } from '@millrace/core/provider';
import { defer, dematerialize, materialize, type Observable, switchMap } from 'rxjs';
import { changesOf, type Resume } from './changes.js';
import type { Columns } from './columns.js';
import type { Database, Session } from './database.js';
import { DatabaseError } from './errors.js';
import { requireName } from './names.js';
import { pgliteSession } from './pglite-session.js';
import { poolSession } from './pool-session.js';
import { checkTables, type Table } from './tables.js';
import { type Commit, openWriter, type Writer } from './writer.js';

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

/** How many records may wait beyond a full batch, when the stream does not pause at once. */
const OVERSHOOT_RECORDS = 100_000;

/**
 * Picks the kind of session for `db`. Call the result once for each subscriber, since a pool's
 * session remembers its last connection, and ends that one when it connects again.
 */
function sessionFactory(db: Database, timeoutMs: number): () => Observable<Session> {
  // `db` may be anything at all, and `in` throws for what is not an object.
  const given = Object(db) as Database;
  if ('totalCount' in given) return () => poolSession(given, timeoutMs);
  const isPGlite = typeof given.transaction === 'function' && 'exec' in given;
  if (isPGlite) return () => pgliteSession(given);
  throw invalidArgument(
    'db must be a Pool from pg, or a PGlite',
    'A Client cannot connect again. Pool takes the same options, as in new Pool({ connectionString }).',
  );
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
    throw invalidArgument(
      'stream must be a function, like (resume) => eth.logs({ address, ...resume })',
    );
  }
  const isWholeNumber = typeof from === 'bigint' || Number.isSafeInteger(from);
  if (!isWholeNumber || from < 0) throw invalidArgument('from must be the first height');
  const connect = sessionFactory(db, timeoutMs);
  const inform = (message: string): void => notify?.({ type: 'info', stream: 'sql', message });

  function write({ checkpoint, commit }: Writer): Observable<Commit> {
    if (checkpoint) inform(`resuming at block ${checkpoint.number}`);
    const limits = { maxBatch, pauseAt: maxBatch, maxBuffered: maxBatch + OVERSHOOT_RECORDS };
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
