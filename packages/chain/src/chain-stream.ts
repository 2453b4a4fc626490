// Turns a source and a user's options into a stream. Each subscriber gets a cursor of its own.
import { MillraceError, type PacedStream } from '@millrace/core';
import { asMillraceError, pacedStream, pauseWhile } from '@millrace/core/provider';
import { catchError, defer, EMPTY, map, Observable, of, type Subscriber } from 'rxjs';
import type { Change } from './changes.js';
import { type Checkpoint, digestOf } from './checkpoint.js';
import { runCursor } from './cursor.js';
import { createEmitter } from './emitter.js';
import type { RecordSource } from './engine-source.js';
import type { FollowOptions } from './options.js';
import { readStart } from './read-start.js';
import { readSettings, type Settings } from './settings.js';
import type { BlockLink } from './source.js';
import type { Tracker } from './tracker.js';

/** Where one subscriber gets its heads and its records. */
export interface ChainReader<T extends object, Header extends BlockLink> {
  /** Emits one tracker, which other subscribers may share, and keeps it running. */
  readonly tracker$: Observable<Tracker<Header>>;
  readonly sourceFor: (tracker: Tracker<Header>) => RecordSource<T, Header>;
}

/** What a provider says about one kind of chain stream. */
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

/** Closing a client completes its streams. Any other failure ends them with a typed error. */
function endStream(cause: unknown, stream: string): Observable<never> {
  const error = asMillraceError(cause, 'SERVER_ERROR', stream);
  if (error.code === 'CLOSED') return EMPTY;
  throw error;
}

/** Builds a chain stream. Malformed options throw at once, and all else waits for a subscriber. */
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
  const waitsForAudit = confirmations > 0 || tag !== undefined || spec.wholeBlocks === true;

  function subscribe(subscriber: Subscriber<Change<T>>, loopPaused$: Observable<boolean>): void {
    const emitter = createEmitter(subscriber, settings);
    const error = (cause: unknown): void => subscriber.error(cause);
    const complete = (): void => subscriber.complete();

    function follow(start: Checkpoint | undefined): void {
      const { tracker$, sourceFor } = spec.open(settings, start !== undefined);

      function startCursor(tracker: Tracker<Header>): void {
        const cursor$ = runCursor({
          settings,
          source: sourceFor(tracker),
          tracker,
          start,
          streamDigest,
          waitsForAudit,
          subscriber,
          emitter,
        });
        subscriber.add(cursor$.subscribe({ error, complete }));
      }
      subscriber.add(tracker$.subscribe({ next: startCursor, error, complete }));
    }

    // Subscribing inside `attach` lets a bounded consumer downstream find the valve and pause it.
    emitter.valve.attach(() => {
      for (const paused$ of [loopPaused$, options.paused$]) {
        if (paused$) subscriber.add(pauseWhile(emitter.valve, paused$).subscribe({ error }));
      }
      subscriber.add(lookUpStart(options.from).subscribe({ next: follow, error }));
    }, subscriber);
  }

  return pacedStream((loopPaused$) =>
    new Observable<Change<T>>((subscriber) => subscribe(subscriber, loopPaused$)).pipe(
      catchError((cause: unknown) => endStream(cause, stream)),
    ),
  );
}
