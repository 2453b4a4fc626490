import { constants } from 'node:os';
import { iterate, MillraceError } from '@millrace/core';
import { identity, NEVER, Observable, race, take, takeUntil, timer } from 'rxjs';

export interface Limits {
  readonly count?: number;
  /** In milliseconds. */
  readonly duration?: number;
  /** For a source that cannot be paused. Default: the core's. */
  readonly maxBuffered?: number;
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

/**
 * Writes lines to stdout until they end, a limit is reached, a signal comes or the pipe closes.
 * A slow reader pauses the source.
 */
export async function print(
  lines$: Observable<string>,
  { count, duration, maxBuffered }: Limits,
): Promise<void> {
  const { stdout } = process;
  const stop$ = race(interrupted$, duration === undefined ? NEVER : timer(duration));
  const lines = iterate(lines$.pipe(count ? take(count) : identity, takeUntil(stop$)), {
    maxBuffered,
  });
  let failure: NodeJS.ErrnoException | undefined;
  let resume = (): void => undefined;
  stdout.on('drain', () => resume());
  stdout.on('error', (error) => {
    failure = error as NodeJS.ErrnoException;
    void lines.return?.();
    resume();
  });

  for await (const line of lines) {
    if (!stdout.write(`${line}\n`)) await new Promise<void>((resolve) => (resume = resolve));
  }
  // The last write may yet fail.
  if (!failure) await new Promise((resolve) => stdout.write('', resolve));
  if (failure && failure.code !== 'EPIPE' && failure.code !== 'ECONNRESET') {
    throw new MillraceError('CLOSED', `Cannot write the output: ${failure.message}`);
  }
}
