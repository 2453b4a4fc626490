import { constants } from 'node:os';
import { boundedConcatBatch, MillraceError } from '@millrace/core';
import { lastValueFrom, NEVER, Observable, race, takeUntil, takeWhile, timer } from 'rxjs';
import { clearStatusLine } from './terminal.js';

export interface Limits {
  readonly count?: number;
  /** In milliseconds. */
  readonly duration?: number;
  /** For a source that cannot be paused. Default: the core's. */
  readonly maxBuffered?: number;
}

/** One step of the output. */
export interface Entry {
  readonly line?: string;
  /** A heading does not count toward `--count`. */
  readonly isHeading?: boolean;
  /** Called once all up to here is written. Of the entries written together, only the last is. */
  readonly onWritten?: () => void;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** After a signal, how long a reader that has stopped reading can keep the process alive. */
const FLUSH_WAIT_MS = 2000;

/** Emits at the first signal. A second one ends the process at once, as it always would. */
const interrupted$ = new Observable<void>((subscriber) => {
  function onSignal(signal: (typeof SIGNALS)[number]): void {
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
  if (!lines.length) return Promise.resolve(undefined);
  if (stdout.isTTY) clearStatusLine();
  return new Promise((resolve) => {
    let left = lines.length;
    for (const line of lines) {
      stdout.write(`${line}\n`, (error) => {
        left--;
        if (error || !left) resolve(error);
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
  // Each write's own callback is told of its failure.
  process.stdout.on('error', () => undefined);
  const stop$ = race(interrupted$, duration === undefined ? NEVER : timer(duration));
  let counted = 0;
  function leavesRoom({ line, isHeading }: Entry): boolean {
    if (line !== undefined && !isHeading) counted++;
    return counted < count;
  }
  const written$ = entries$.pipe(
    takeWhile(leavesRoom, true),
    takeUntil(stop$),
    boundedConcatBatch(write, { maxBuffered }),
    takeWhile((isRead) => isRead),
  );
  await lastValueFrom(written$, { defaultValue: undefined });
}
