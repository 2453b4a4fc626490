import { MillraceError, type PacedStream } from '@millrace/core';
import { asMillraceError, createValve, pacedStream, pauseWhile } from '@millrace/core/provider';
import { catchError, defer, EMPTY, map, Observable, of, type Subscriber } from 'rxjs';
import type { Change } from './changes.js';
import { type Checkpoint, digestOf } from './checkpoint.js';
import { runCursor } from './cursor.js';
import type { RecordSource } from './engine-source.js';
import type { FollowOptions } from './options.js';
import { readStart } from './read-start.js';
import { readSettings, type Settings } from './settings.js';
import type { BlockLink } from './source.js';
import type { Tracker } from './tracker.js';

/** One subscriber's way to the chain. */
export interface ChainReader<T extends object, Header extends BlockLink> {
  /** Other subscribers may share it. */
  readonly tracker$: Observable<Tracker<Header>>;
  readonly sourceFor: (tracker: Tracker<Header>) => RecordSource<T, Header>;
}

export interface StreamSpec<T extends object, Header extends BlockLink> {
  /** Called for each subscriber, once it is known whether that one has a start of its own. */
  readonly open: (settings: Settings, hasStart: boolean) => ChainReader<T, Header>;
  readonly hasHistory: boolean;
  /** The stream's kind and filter, in one spelling. Checkpoints store its digest. */
  readonly identity?: string | undefined;
  /** Whether each block waits for its audit even without `confirmations`. */
  readonly wholeBlocks?: boolean | undefined;
}

function lookUpStart(from: FollowOptions['from']): Observable<Checkpoint | undefined> {
  if (typeof from !== 'function') return of(readStart(from));
  return defer(async () => from()).pipe(
    catchError((cause: unknown) => {
      throw asMillraceError(cause, 'INVALID_ARGUMENT', 'from failed');
    }),
    map(readStart),
  );
}

/** A chain stream. Malformed options throw at once. */
export function chainStream<T extends object, Header extends BlockLink>(
  spec: StreamSpec<T, Header>,
  options: FollowOptions,
): PacedStream<Change<T>> {
  const settings = readSettings(options);
  const { stream, confirmations, tag } = settings;
  if (options.from !== undefined && !spec.hasHistory) {
    throw new MillraceError('UNSUPPORTED', `${stream} has no history, so it cannot take \`from\``);
  }
  const streamDigest = spec.identity === undefined ? undefined : digestOf(spec.identity);
  const waitsForAudit = confirmations > 0 || !!tag || !!spec.wholeBlocks;

  function subscribe(subscriber: Subscriber<Change<T>>, loopPaused$: Observable<boolean>): void {
    let endPause: (() => void) | undefined;
    const valve = createValve((isPaused) => {
      if (!isPaused) endPause?.();
    });
    const resumed = (): Promise<void> => new Promise((resolve) => (endPause = resolve));
    const error = (cause: unknown): void => subscriber.error(cause);
    const complete = (): void => subscriber.complete();

    function follow(start: Checkpoint | undefined): void {
      const { tracker$, sourceFor } = spec.open(settings, !!start);
      const cursor = { settings, start, streamDigest, waitsForAudit, subscriber, valve, resumed };
      const next = (tracker: Tracker<Header>): void => {
        const cursor$ = runCursor({ ...cursor, tracker, source: sourceFor(tracker) });
        subscriber.add(cursor$.subscribe({ error, complete }));
      };
      subscriber.add(tracker$.subscribe({ next, error, complete }));
    }

    valve.attach(() => {
      for (const paused$ of [loopPaused$, options.paused$]) {
        if (paused$) subscriber.add(pauseWhile(valve, paused$).subscribe({ error }));
      }
      subscriber.add(lookUpStart(options.from).subscribe({ next: follow, error }));
    }, subscriber);
  }

  function toStreamEnd(cause: unknown): Observable<never> {
    const error = asMillraceError(cause, 'SERVER_ERROR', stream);
    if (error.code === 'CLOSED') return EMPTY;
    throw error;
  }

  return pacedStream((loopPaused$) =>
    new Observable<Change<T>>((subscriber) => subscribe(subscriber, loopPaused$)).pipe(
      catchError(toStreamEnd),
    ),
  );
}
