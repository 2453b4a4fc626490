import type { ChainOptions, Rollback } from '@millrace/chain';
import type { MillraceError } from '@millrace/core';
import type { Evm } from '@millrace/evm';
import { events, type EvmEvent } from '@millrace/evm/events';
import { type Commit, type Database, syncTables } from '@millrace/sql';
import { eventTables } from '@millrace/sql/events';
import {
  finalize,
  forkJoin,
  ignoreElements,
  map,
  type MonoTypeOperatorFunction,
  type Observable,
  of,
  switchMap,
  tap,
} from 'rxjs';
import type { EventsFlags } from '../commands/evm-events.js';
import type { Flags } from '../flags.js';
import { spellNumber } from '../progress.js';
import { FIRST_ATTEMPTS, type Invocation } from '../run.js';
import { loadDatabase } from './database.js';
import type { Selection } from './selection.js';

/** Says at the end, whatever brings it, how far the tables have come. */
function summarize(inform: (message: string) => void): MonoTypeOperatorFunction<Commit> {
  let stored = 0;
  let height: number | undefined;
  function count({ checkpoint, inserted }: Commit): void {
    stored += inserted;
    height = checkpoint.number;
  }
  function tellTotal(): void {
    if (height === undefined) return;
    const noun = stored === 1 ? 'event' : 'events';
    inform(`stored ${spellNumber(stored)} ${noun}, to block ${height}`);
  }
  return (commits$) => commits$.pipe(tap(count), finalize(tellTotal));
}

/** Keeps a table for each event in the database. It prints nothing. */
export async function indexEvents(
  client: Evm,
  selection: Selection,
  into: string,
  { flags, inform }: Invocation<Flags & EventsFlags>,
): Promise<Observable<never>> {
  const { from, to, confirmations, schema, maxRetries } = flags;
  const tables = eventTables(selection.options);
  const open = (start: ChainOptions): Observable<EvmEvent | Rollback> =>
    events(client, { ...selection.options, to, confirmations, ...start });
  // This stream is never subscribed to. It makes a bad address or range throw before a database is made.
  open({ from });
  const withDatabase = await loadDatabase(into);

  let hasOpened = false;
  /** As with the node, a database that has never answered is more likely a typo than an outage. */
  function shouldRetry(error: Error, attempt: number): boolean {
    const keepsTrying = hasOpened || maxRetries !== undefined;
    return (error as MillraceError).retryable && (keepsTrying || attempt < FIRST_ATTEMPTS);
  }

  function sync(db: Database, chainId: number | bigint, first: number): Observable<Commit> {
    return syncTables({
      db,
      schema,
      tables,
      source: `${selection.name}; chain ${chainId}`,
      from: first,
      stream(resume) {
        if (!hasOpened) inform(`writing to ${Object.keys(tables).sort().join(', ')}`);
        hasOpened = true;
        return open(resume);
      },
      retry: { maxRetries, shouldRetry },
      notify: ({ message }) => inform(message),
    });
  }

  const first$ =
    from === undefined ? client.request('eth_blockNumber').pipe(map((head) => head + 1)) : of(from);
  return forkJoin([client.request('eth_chainId'), first$]).pipe(
    switchMap(([chainId, first]) => withDatabase((db) => sync(db, chainId, first))),
    summarize(inform),
    ignoreElements(),
  );
}
