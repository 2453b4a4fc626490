import { constants } from 'node:os';
import { boundedConcatBatch, MillraceError } from '@millrace/core';
import { lastValueFrom, NEVER, Observable, race, takeUntil, takeWhile, timer } from 'rxjs';
import { clearStatusLine } from './terminal.js';

export interface Limits {
  readonly count?: number;
  /** In milliseconds. */
  readonly duration?: number;
  /** How many lines may wait, from a source that cannot be paused. Default: the core's. */
  readonly maxBuffered?: number;
}

/** A line to print, or something to do once the lines before it are written, or both. */
export interface Entry {
  readonly line?: string;
  /** A heading does not count toward `--count`. */
  readonly isHeading?: boolean;
  /** Called once all up to here is written. Of entries that are written together, only the last is told. */
  readonly onWritten?: () => void;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** After a signal, how long a reader that has stopped reading can keep the process alive. */
const FLUSH_WAIT_MS = 2000;

/** Emits at the first signal. A second one ends the process at once, as it always would. */
const interrupted$ = new Observable<void>((subscriber) => {
  function onSignal(signal: (typeof SIGNALS)[number]): void {
    // Shells report a process that a signal ended as 128 plus the signal's number.
    process.exitCode = 128 + constants.signals[signal];
    setTimeout(() => process.exit(), FLUSH_WAIT_MS).unref();
    subscriber.next();
  }
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return () => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
});

/** Resolves once the system has taken every line, with the error if it would not. */
function writeLines(lines: readonly string[]): Promise<NodeJS.ErrnoException | null | undefined> {
  const { stdout } = process;
  if (lines.length === 0) return Promise.resolve(undefined);
  if (stdout.isTTY) clearStatusLine();
  return new Promise((resolve) => {
    let left = lines.length;
    for (const line of lines) {
      stdout.write(`${line}\n`, (error) => {
        left--;
        if (error || left === 0) resolve(error);
      });
    }
  });
}

/** Gives `false` if the reader has closed the pipe. */
async function write(entries: readonly Entry[]): Promise<boolean> {
  const failure = await writeLines(entries.flatMap(({ line }) => line ?? []));
  if (failure?.code === 'EPIPE' || failure?.code === 'ECONNRESET') return false;
  if (failure) throw new MillraceError('CLOSED', `Cannot write the output: ${failure.message}`);
  entries.at(-1)?.onWritten?.();
  return true;
}

/**
 * Writes lines to stdout until they end, a limit is reached, a signal comes or the pipe closes.
 * A slow reader pauses the source.
 */
export async function print(
  entries$: Observable<Entry>,
  { count = Infinity, duration, maxBuffered }: Limits,
): Promise<void> {
  // Each write's own callback handles its failure. Without a listener, Node would also throw it.
  process.stdout.on('error', () => undefined);
  const stop$ = race(interrupted$, duration === undefined ? NEVER : timer(duration));
  let counted = 0;
  function isBelowCount({ line, isHeading }: Entry): boolean {
    if (line !== undefined && !isHeading) counted++;
    return counted < count;
  }
  const written$ = entries$.pipe(
    takeWhile(isBelowCount, true),
    takeUntil(stop$),
    boundedConcatBatch(write, { maxBuffered }),
    takeWhile((isPipeOpen) => isPipeOpen),
  );
  await lastValueFrom(written$, { defaultValue: undefined });
}
