/** The parts of `pg` and PGlite that are used, so that neither has to be installed for its types. */
export interface Queryable {
  query(text: string, values?: unknown[]): Promise<QueryResult>;
}

export interface QueryResult {
  readonly rows: unknown[];
  /** `pg` counts the rows that changed here. */
  readonly rowCount?: number | null | undefined;
  /** PGlite counts them here. */
  readonly affectedRows?: number | undefined;
}

export interface PgPoolClient extends Queryable {
  on(event: 'error', listener: (error: Error) => void): unknown;
  release(destroy: boolean): void;
}

export interface PgPool {
  readonly totalCount: number;
  connect(): Promise<PgPoolClient>;
}

export interface PGlite {
  transaction<T>(work: (transaction: Queryable) => Promise<T>): Promise<T>;
}

/** A `Pool` from `pg`, or a `PGlite`. It stays yours to query and to close. */
export type Database = PgPool | PGlite;

export interface StatementResult {
  /** Whatever is read is cast to text, as users may have given their driver parsers of their own. */
  readonly rows: readonly Readonly<Record<string, string | null>>[];
  /** How many rows were changed. */
  readonly count: number;
}

/** Runs one statement. */
export type Query = (text: string, values?: unknown[]) => Promise<StatementResult>;

/**
 * One writer's connection to a database. It comes from an Observable that emits it once, and it lasts
 * until that is unsubscribed from, or errors because the connection is lost.
 */
export interface Session {
  /** Takes the tables, by their full names, until the session ends. Refuses any that is taken. */
  readonly lock: (tables: readonly string[]) => Promise<void>;
  /** Runs a statement as a transaction of its own. */
  readonly query: Query;
  readonly transaction: <T>(work: (query: Query) => Promise<T>) => Promise<T>;
}

export async function runQuery(
  target: Queryable,
  text: string,
  values?: unknown[],
): Promise<StatementResult> {
  const { rows, rowCount, affectedRows } = await target.query(text, values);
  return { rows: rows as StatementResult['rows'], count: affectedRows ?? rowCount ?? 0 };
}
