// The database that `--into` names: a PostgreSQL server, or PGlite in a folder.
import { MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { asMillraceError } from '@millrace/core/provider';
import type { Database } from '@millrace/sql';
import { defer, finalize, type Observable, switchMap } from 'rxjs';
import { claimFolder } from './folder.js';

/** Runs `work` with the database, which is open for just as long. */
export type WithDatabase = <T>(work: (db: Database) => Observable<T>) => Observable<T>;

const PGLITE = '@electric-sql/pglite';
/** The connection string of `psql`, or the URL of another kind of database. */
const OTHER_TARGET = /^[\w+.-]{2,}:\/\/|^jdbc:|^(host|dbname|user|password)=/i;
const CONNECT_TIMEOUT_MS = 10_000;

async function loadServer(connectionString: string): Promise<WithDatabase> {
  const { default: pg } = await import('pg');
  try {
    // A client reads the URL, and the files that it names, without connecting.
    new pg.Client({ connectionString });
  } catch (error) {
    const summary = `--into is not a valid postgres:// URL: ${(error as Error).message}`;
    throw invalidArgument(
      summary,
      'In a password, write # as %23, / as %2F and ? as %3F, or put it in PGPASSWORD.',
    );
  }
  return (work) =>
    defer(() => {
      const pool = new pg.Pool({ connectionString, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
      // A connection that fails while it is being closed is reported here, and matters to nobody.
      pool.on('error', () => undefined);
      return work(pool).pipe(finalize(() => void pool.end()));
    });
}

async function loadEmbedded(path: string): Promise<WithDatabase> {
  const { PGlite } = await import('@electric-sql/pglite').catch((error: unknown) => {
    if (!/MODULE_NOT_FOUND/.test(String((error as NodeJS.ErrnoException).code))) throw error;
    throw new MillraceError('UNSUPPORTED', 'A database in a folder needs PGlite', {
      hint: `Run \`npm install ${PGLITE}\` where Millrace is installed, or give --into a postgres:// URL.`,
    });
  });

  async function open(): Promise<InstanceType<typeof PGlite>> {
    const folder = claimFolder(path);
    const db = await PGlite.create(folder.path).catch((error: unknown) => {
      throw asMillraceError(error, 'INVALID_ARGUMENT', `Cannot open the database in ${path}`, {
        hint: 'It must be opened by the version of PGlite that made it.',
      });
    });
    folder.markCreated();
    return db;
  }

  return (work) =>
    defer(() => {
      const opening = open();
      async function close(): Promise<void> {
        // A failure to open has already ended the stream, and leaves nothing to close.
        const db = await opening.catch(() => undefined);
        if (!db) return;
        // This empty transaction waits its turn behind a commit that is under way.
        await db.transaction(() => Promise.resolve());
        await db.close();
      }
      return defer(() => opening).pipe(
        switchMap(work),
        finalize(() => void close()),
      );
    });
}

/** Checks what `--into` names and loads its driver, but opens nothing yet. */
export function loadDatabase(into: string): Promise<WithDatabase> {
  const target = into.trim();
  if (/^postgres(ql)?:\/\//i.test(target)) return loadServer(target);
  // It is not quoted back, since it may hold a password.
  if (!target || OTHER_TARGET.test(target)) {
    throw invalidArgument('--into must be a postgres:// URL or a folder');
  }
  return loadEmbedded(target);
}
