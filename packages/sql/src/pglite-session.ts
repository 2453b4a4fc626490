import { Observable } from 'rxjs';
import { type PGlite, type Query, runQuery, type Session } from './database.js';
import { asDatabaseError, secondWriterError } from './errors.js';

/** PGlite has one connection for all its users, so PostgreSQL's locks cannot tell them apart. */
const lockedTables = new WeakMap<PGlite, Set<string>>();

/** A session on an embedded PGlite. Its locks are kept in this process. */
export function pgliteSession(db: PGlite): Observable<Session> {
  return new Observable<Session>((subscriber) => {
    const locked = lockedTables.get(db) ?? new Set();
    lockedTables.set(db, locked);

    function lock(tables: readonly string[]): Promise<void> {
      const taken = tables.filter((table) => locked.has(table));
      if (taken.length > 0) return Promise.reject(secondWriterError(taken));
      for (const table of tables) {
        locked.add(table);
        subscriber.add(() => locked.delete(table));
      }
      return Promise.resolve();
    }

    const transaction: Session['transaction'] = (work) =>
      db
        .transaction((inner) => work((text, values) => runQuery(inner, text, values)))
        .catch((error: unknown) => {
          throw asDatabaseError(error, 'CLOSED');
        });

    const query: Query = (text, values) => transaction((inner) => inner(text, values));

    subscriber.next({ lock, query, transaction });
  });
}
