// What the commands that print a chain stream share: their options, CSV, and the checkpoint file.
import { fstatSync } from 'node:fs';
import { type ChainOptions, type Checkpoint, checkpointOf } from '@millrace/chain';
import { InvalidArgumentError, type Option } from 'commander';
import { finalize, map, merge, type Observable, startWith, Subject } from 'rxjs';
import { type CheckpointFile, openCheckpointFile } from '../checkpoint-file.js';
import { type CsvColumn, csvFormat } from '../csv.js';
import type { Flags } from '../flags.js';
import { recordLine } from '../format.js';
import type { Entry } from '../print.js';
import { option } from '../provider.js';
import type { Invocation } from '../run.js';
import { wholeNumber } from '../values.js';

export interface ChainFlags {
  readonly from?: number;
  readonly to?: number;
  readonly confirmations?: ChainOptions['confirmations'];
  readonly checkpoint?: string;
  readonly format?: 'json' | 'csv';
}

/** A chain stream, as a command prints it. */
export interface PrintedChain {
  /** Stored in the checkpoint file, so that no other stream goes on from it. It must never change. */
  readonly name: string;
  readonly columns: readonly CsvColumn[];
  readonly open: (range: ChainOptions) => Observable<object>;
}

function parseConfirmations(text: string): ChainOptions['confirmations'] {
  if (text === 'safe' || text === 'finalized') return text;
  try {
    return wholeNumber(0)(text);
  } catch {
    throw new InvalidArgumentError('It must be a whole number, safe or finalized.');
  }
}

export const chainOptions = (): Option[] => [
  option('--from <height>', 'start at this block (default: the next one)', wholeNumber(0)),
  option('--to <height>', 'stop after this block (default: go on for ever)', wholeNumber(0)),
  option(
    '--confirmations <n>',
    'hold each block until this many are built on it, or until it is safe or finalized',
    parseConfirmations,
  ),
  option('--checkpoint <file>', 'keep the place reached in this file, and resume from it'),
  option('--format <name>', 'how to write records (default: json)')
    .choices(['json', 'csv'])
    .helpGroup('Output:'),
];

/** Names a stream by its filters, whatever the order of their values or the case of their hex. */
export function describeStream(
  command: string,
  filters: Record<string, readonly string[] | null | undefined>,
): string {
  const parts = Object.entries(filters).flatMap(([name, values]) => {
    if (!values) return [];
    const spelled = values.map((value) =>
      value.replace(/0x[\da-f]+/gi, (hex) => hex.toLowerCase()),
    );
    const sorted = [...new Set(spelled)].sort();
    return `${name} ${sorted.join(',')}`;
  });
  return [command, ...parts].join('; ');
}

/** With `>>`, the file has its heading already. */
function isAppending(): boolean {
  const output = fstatSync(process.stdout.fd);
  return output.isFile() && output.size > 0;
}

/** Gives the stream's lines, each of which saves its checkpoint once it has been written. */
function linesWithCheckpoints(
  file: CheckpointFile,
  open: (onCheckpoint: (checkpoint: Checkpoint) => void) => Observable<object>,
  toLine: (record: object) => string,
): Observable<Entry> {
  const toEntry = (record: object): Entry => ({
    line: toLine(record),
    onWritten: () => file.save(checkpointOf(record)),
  });
  // The checkpoints of blocks without a record queue among the lines, so none is saved too early.
  const passed$ = new Subject<Entry>();
  const records$ = open((checkpoint) => {
    passed$.next({ onWritten: () => file.save(checkpoint) });
  });
  const lines$ = records$.pipe(
    map(toEntry),
    finalize(() => passed$.complete()),
  );
  return merge(passed$, lines$);
}

/** Gives the lines of a chain stream, from the checkpoint file's place if there is one. */
export function printChain(
  { flags, inform }: Invocation<Flags & ChainFlags>,
  chain: PrintedChain,
): Observable<Entry> {
  const { to, confirmations, checkpoint: path, bigints } = flags;
  const csv = flags.format === 'csv' ? csvFormat(chain.columns, bigints) : undefined;
  const toLine = csv?.line ?? ((record: object) => recordLine(record, bigints));
  const file = path === undefined ? undefined : openCheckpointFile(path, chain.name);
  if (file?.checkpoint) inform(`resuming at block ${file.checkpoint.number}`);

  const range = { from: file?.checkpoint ?? flags.from, to, confirmations };
  const entries$ = file
    ? linesWithCheckpoints(file, (onCheckpoint) => chain.open({ ...range, onCheckpoint }), toLine)
    : chain.open(range).pipe(map((record): Entry => ({ line: toLine(record) })));
  if (!csv || isAppending()) return entries$;
  return entries$.pipe(startWith({ line: csv.heading, isHeading: true }));
}
