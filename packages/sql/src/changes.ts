import { type Checkpoint, checkpointOf, isRollback, type Rollback } from '@millrace/chain';
import { invalidArgument } from '@millrace/core/internal';
import { isObservable, map, noop, Observable } from 'rxjs';
import { type EncodedRow, encodeRows, heightOf, type OnReplaced } from './rows.js';
import type { CheckedTable } from './tables.js';

/** The chain options that tie a stream to the tables. Spread them into the stream's own. */
export interface Resume {
  /** The stored checkpoint, or the first height if the tables are new. */
  readonly from: number | bigint | Checkpoint;
  readonly onCheckpoint: (checkpoint: Checkpoint, emitted: number) => void;
}

export interface RecordChange {
  readonly kind: 'insert' | 'revert';
  readonly record: object;
  readonly height: number;
  readonly rows: readonly EncodedRow[];
}

/** What the stream asks of the tables. */
export type Change =
  | RecordChange
  | { readonly kind: 'rollback'; readonly record: Rollback }
  /** The stream has passed blocks that hold nothing for it. */
  | { readonly kind: 'advance'; readonly checkpoint: Checkpoint };

function toChange(tables: readonly CheckedTable[], record: object, onReplaced: OnReplaced): Change {
  if (isRollback(record)) return { kind: 'rollback', record };
  const { reverted } = record as { readonly reverted?: boolean };
  const height = heightOf(record);
  // A revert's text was reported when its record was stored.
  const rows = encodeRows(tables, record, height, reverted ? noop : onReplaced);
  return { kind: reverted ? 'revert' : 'insert', record, height, rows };
}

export function checkpointAfter(change: Change): Checkpoint {
  return change.kind === 'advance' ? change.checkpoint : checkpointOf(change.record);
}

/** Warns of text that had to be changed, but not twice in a row for one column and block. */
function warnOfReplacedText(inform: (message: string) => void): OnReplaced {
  let lastWarning = '';
  return (column, height) => {
    const warning = `${column} in block ${height} has text that PostgreSQL cannot store, such as a NUL. U+FFFD stands in its place`;
    if (warning !== lastWarning) inform(warning);
    lastWarning = warning;
  };
}

/** A stream that ignores its `from` would store the same rows again. */
function requireResumed(first: Change, from: Resume['from']): void {
  const storedHeight = typeof from === 'object' ? from.number : -1;
  if (first.kind !== 'insert' || first.height >= storedHeight) return;
  throw invalidArgument(
    `The stream began at block ${first.height}, and the tables are at ${storedHeight}`,
    'Pass it the options that `stream` is called with.',
  );
}

/** Subscribes to the stream from where the tables stand, and turns all that it does into changes. */
export function changesOf(
  stream: (resume: Resume) => Observable<object>,
  from: Resume['from'],
  tables: readonly CheckedTable[],
  inform: (message: string) => void,
): Observable<Change> {
  const onReplaced = warnOfReplacedText(inform);

  return new Observable((subscriber) => {
    let received = 0;
    function onCheckpoint(checkpoint: Checkpoint, emitted: number): void {
      // If the counts differ, an operator has dropped records or still holds some. A checkpoint
      // must not pass a record that is held, and the two cases look alike.
      if (emitted === received) subscriber.next({ kind: 'advance', checkpoint });
    }
    function read(record: object): Change {
      const change = toChange(tables, record, onReplaced);
      if (received === 0) requireResumed(change, from);
      received++;
      return change;
    }
    const records$ = stream({ from, onCheckpoint });
    if (!isObservable(records$)) throw invalidArgument('stream must return a chain stream');
    return records$.pipe(map(read)).subscribe(subscriber);
  });
}
