import type { MillraceError } from '@millrace/core';
import { defer, firstValueFrom, Observable, switchMap, throwError, timeout } from 'rxjs';
import { type PgPool, type PgPoolClient, type Query, runQuery, type Session } from './database.js';
import { asDatabaseError, DatabaseError, secondWriterError } from './errors.js';

/** A writer that was just killed keeps its locks until the server notices. */
const LOCK_WAIT_MS = 3000;
const LOCK_NOT_AVAILABLE = '55P03';

/** By default a server takes two hours to notice that a writer's machine is gone. */
const KEEP_ALIVE = `
  SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
  SET tcp_user_timeout = 30000`;

/** Identifies the server's process for a connection. Its pid alone may be used again. */
const BACKEND = `pid || ' ' || extract(epoch FROM backend_start)`;

function timedOut(timeoutMs: number): Observable<never> {
  const summary = `The database did not answer in ${timeoutMs} ms`;
  return throwError(() => new DatabaseError('TIMEOUT', summary, { retryable: true }));
}

/** Emits a connection of the pool, which is closed at the end so that its locks go with it. */
function borrow(pool: PgPool): Observable<PgPoolClient> {
  return new Observable((subscriber) => {
    pool.connect().then(
      (client) => {
        client.on('error', (error) => subscriber.error(asDatabaseError(error, 'DISCONNECTED')));
        subscriber.add(() => client.release(true));
        subscriber.next(client);
      },
      (error: unknown) => subscriber.error(asDatabaseError(error, 'CONNECT_FAILED')),
    );
  });
}

function createSession(query: Query, timeoutMs: number): Session {
  // A failure ends the session, and closing its connection rolls the transaction back.
  const transaction: Session['transaction'] = async (work) => {
    await query('BEGIN');
    const result = await work(query);
    await query('COMMIT');
    return result;
  };

  async function lockTable(table: string): Promise<void> {
    try {
      await query(`SELECT pg_advisory_lock(hashtext('millrace'), hashtext($1))`, [table]);
    } catch (error) {
      const isTaken = (error as MillraceError).serverCode === LOCK_NOT_AVAILABLE;
      throw isTaken ? secondWriterError([table]) : error;
    }
  }

  const lock: Session['lock'] = (tables) =>
    transaction(async () => {
      // The wait must end before `timeoutMs`, or a second writer would look like a silent server.
      const waitMs = Math.ceil(Math.min(LOCK_WAIT_MS, timeoutMs / 2));
      await query(`SET LOCAL lock_timeout = ${waitMs}`);
      // Writers that lock in the same order cannot deadlock.
      for (const table of tables.toSorted()) await lockTable(table);
    });

  return { lock, query, transaction };
}

/**
 * A session on one connection of a `pg` pool. Subscribing again after a failure gives a new
 * connection, which takes over from the last.
 */
export function poolSession(pool: PgPool, timeoutMs: number): Observable<Session> {
  const deadline = { first: timeoutMs, with: () => timedOut(timeoutMs) };
  let lastBackend: string | null | undefined;

  async function open(client: PgPoolClient): Promise<Session> {
    const query: Query = (text, values) => {
      const answer$ = defer(() => runQuery(client, text, values)).pipe(timeout(deadline));
      return firstValueFrom(answer$).catch((error: unknown) => {
        throw asDatabaseError(error, 'DISCONNECTED');
      });
    };
    await query(KEEP_ALIVE);
    // After a silent link, the server still believes in our last connection and its locks.
    await query(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE ${BACKEND} = $1`, [
      lastBackend,
    ]);
    const { rows } = await query(
      `SELECT ${BACKEND} AS backend FROM pg_stat_activity WHERE pid = pg_backend_pid()`,
    );
    lastBackend = rows[0]?.backend;
    return createSession(query, timeoutMs);
  }

  return borrow(pool).pipe(timeout(deadline), switchMap(open));
}
