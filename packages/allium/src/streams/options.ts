// The options and members of Allium's streams, which the socket and Kafka clients share.
import type { AnyCodec, StreamOptions } from '@millrace/core';
import { invalidArgument, requireCodec } from '@millrace/core/internal';
import { asMillraceError, requirePaused, requireText } from '@millrace/core/provider';
import { catchError, distinctUntilChanged, isObservable, map, type Observable, of } from 'rxjs';
import { normalizeFilter } from '../filter/normalize.js';
import type { Filter } from '../filter/types.js';
import type { AlliumRecord } from '../records/topics.js';

export interface AlliumStreamOptions<T = unknown> extends StreamOptions {
  /**
   * Only records that pass. An Observable changes the filter of the running stream, which waits
   * for its first value; `undefined` clears it. Default: every record.
   */
  readonly filter?: Filter | Observable<Filter | undefined> | undefined;
  /** `true` stops delivery and `false` resumes it. The stream runs until it first emits. */
  readonly paused$?: Observable<boolean> | undefined;
  /** Replaces the topic's own codec. */
  readonly codec?: AnyCodec<T> | undefined;
}

/** Allium's streams, whichever way they are carried. */
export interface AlliumStreams<Chain extends string = 'ethereum'> {
  readonly blocks$: Observable<AlliumRecord<`${Chain}.blocks`>>;
  readonly txs$: Observable<AlliumRecord<`${Chain}.transactions`>>;
  readonly logs$: Observable<AlliumRecord<`${Chain}.logs`>>;
  /** Any `{chain}.{type}` topic. A malformed topic or filter throws at once. */
  readonly stream: <Topic extends string, T = AlliumRecord<Topic>>(
    topic: Topic,
    options?: AlliumStreamOptions<T>,
  ) => Observable<NoInfer<T>>;
}

/** A stream's `filter` and `paused$`, checked, without repeats and with typed errors. */
export interface AlliumControls {
  readonly filter$: Observable<Filter | undefined>;
  readonly paused$: Observable<boolean>;
}

/** Skips repeats of a user's Observable, and gives its errors a code and the option's name. */
function changesOf<T>(name: string, source: Observable<T>): Observable<T> {
  return source.pipe(
    distinctUntilChanged((a, b) => JSON.stringify(a) === JSON.stringify(b)),
    catchError((error: unknown) => {
      throw asMillraceError(error, 'INVALID_ARGUMENT', `${name} failed`);
    }),
  );
}

const toWireFilter = (filter: unknown): Filter | undefined =>
  filter == null ? undefined : normalizeFilter(filter);

/** Reads the options that steer a stream. Throws `INVALID_ARGUMENT` for a malformed one. */
export function alliumControls(options: AlliumStreamOptions): AlliumControls {
  const { filter, paused$ = of(false), codec } = options;
  requirePaused(paused$);
  requireCodec(codec);
  return {
    filter$: isObservable(filter)
      ? changesOf('filter', filter.pipe(map(toWireFilter)))
      : of(toWireFilter(filter)),
    paused$: changesOf('paused$', paused$.pipe(map(Boolean))),
  };
}

/** Adds the three streams of one chain to a `stream` function. */
export function alliumStreams<Chain extends string>(
  stream: AlliumStreams['stream'],
  chain: Chain | undefined,
): AlliumStreams<Chain> {
  const name = (chain === undefined ? 'ethereum' : requireText('chain', chain)) as Chain;
  if (!/^[\w-]+$/.test(name)) {
    throw invalidArgument('chain must be one word, such as base');
  }
  return {
    stream,
    blocks$: stream(`${name}.blocks` as const),
    txs$: stream(`${name}.transactions` as const),
    logs$: stream(`${name}.logs` as const),
  };
}
