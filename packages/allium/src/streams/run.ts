import {
  type AnyCodec,
  type Connection,
  decode,
  type GapNotice,
  type GapPolicy,
  type MillraceError,
  type Notice,
  stallTimeout,
  stringifyJson,
} from '@millrace/core';
import { type Redactor, reportGap } from '@millrace/core/provider';
import {
  BehaviorSubject,
  catchError,
  distinctUntilChanged,
  EMPTY,
  ignoreElements,
  map,
  merge,
  Observable,
  type Observer,
  Subject,
  switchMap,
  takeUntil,
  tap,
} from 'rxjs';
import type { Filter } from '../filter/types.js';
import type { AlliumTopic } from '../records/topics.js';
import { serverError } from '../requests/server-error.js';
import { type Continuity, createContinuity } from './continuity.js';
import { controlKind } from './control-frames.js';
import type { Feed } from './feeds.js';
import type { AlliumControls } from './options.js';

export interface StreamPlan<T> extends Omit<AlliumTopic<T>, 'codec'>, AlliumControls {
  readonly codec: AnyCodec<T>;
  readonly feedFor: (filter: Filter | undefined) => Feed;
  readonly notify: (notice: Notice) => void;
  readonly redact: Redactor['redact'];
  readonly closed$: Observable<void>;
  readonly onGap: GapPolicy | undefined;
  readonly idleTimeoutMs: number | undefined;
}

/** One connection, as one stream sees it. */
interface Link {
  readonly feed: Feed;
  readonly connection: Connection;
  /** What this stream has learned under its current filter, across connections. */
  readonly phase: { accepted: boolean; readonly blocks: Continuity | undefined };
}

/** One run of a stream, from its first subscriber to its last. */
export function runStream<T>(plan: StreamPlan<T>): Observable<T> {
  const { name, notify, onGap, idleTimeoutMs, split } = plan;

  return new Observable<T>((subscriber) => {
    const paused = new BehaviorSubject(false);
    const activity$ = new Subject<void>();
    /** Fed directly, since a Subject would cost as much as the decoding. */
    let records: Observer<unknown> | undefined;
    /** The link on which delivery last began. */
    let previous: Link | undefined;
    let decoding: { link: Link; record: unknown } | undefined;

    /** A gap that the next block will measure is not yet a reason to fail. */
    const gap = (found: Omit<GapNotice, 'type' | 'stream'>, unproven = false): void =>
      reportGap({ stream: name, ...found }, notify, unproven ? 'notice' : onGap);

    function begin(link: Link): void {
      const before = previous;
      previous = link;
      if (!before) return;
      const cause =
        before === link ? 'pause' : before.phase === link.phase ? 'interruption' : 'filter change';
      const message = `records sent during the ${cause} may be lost`;
      gap({ message }, link.phase.blocks?.isAnchored());
    }

    function complain({ connection, phase }: Link, frame: unknown, flowing: boolean): void {
      const error = serverError(`Allium sent an error on ${name}`, frame);
      // Before any record it can only be about the filter or `start`, so no data will come.
      if (!phase.accepted && !error.retryable) throw error;
      if (flowing) gap({ message: error.message }, phase.blocks?.isAnchored());
      else connection.drop(Object.assign(error, { retryable: true }));
    }

    function read$(link: Link): Observable<never> {
      return new Observable((reader) => {
        let flowing = false;
        return link.connection.messages$.subscribe((message) => {
          try {
            const kind = controlKind(message);
            if (kind === 'error') complain(link, message, flowing);
            else if (kind) notify({ type: 'info', stream: name, message: stringifyJson(message) });
            else {
              flowing = link.phase.accepted = true;
              for (const record of split(message)) {
                if (link.phase.blocks) decoding = { link, record };
                if (idleTimeoutMs) activity$.next();
                records?.next(record);
              }
            }
          } catch (error) {
            reader.error(error);
          }
        });
      });
    }

    function watchIdle$({ connection }: Link): Observable<never> {
      if (!idleTimeoutMs) return EMPTY;
      return activity$.pipe(
        stallTimeout({ timeoutMs: idleTimeoutMs, paused$: connection.paused$ }),
        ignoreElements(),
        catchError((error: MillraceError) => {
          connection.drop(error);
          return EMPTY;
        }),
      );
    }

    const steer$ = (link: Link): Observable<never> =>
      paused.pipe(
        distinctUntilChanged(),
        switchMap((isPaused) => {
          if (!link.connection.isOpen()) return EMPTY;
          link.feed.drive(link.connection, !isPaused);
          if (isPaused) return EMPTY;
          begin(link);
          return watchIdle$(link);
        }),
      );

    function links$(filter: Filter | undefined): Observable<Link> {
      const feed = plan.feedFor(filter);
      const blocks = name.endsWith('.blocks') ? createContinuity(!!filter) : undefined;
      const phase = { accepted: false, blocks };
      return feed.socket.connections$.pipe(map((connection) => ({ feed, connection, phase })));
    }

    const raw$ = new Observable((observer) => void (records = observer));
    let records$ = raw$.pipe(decode(plan.codec, { stream: name, onBadFrame: notify }));
    if (name.endsWith('.blocks')) {
      // After decoding, so that a block which could not be read counts as missed.
      records$ = records$.pipe(
        tap(() => {
          const found = decoding?.link.phase.blocks?.follow(decoding.record);
          if (found) gap(found);
        }),
      );
    }
    const error = (cause: unknown): void => subscriber.error(plan.redact(cause));
    subscriber.add(records$.subscribe({ next: (record) => subscriber.next(record), error }));

    return merge(
      plan.paused$.pipe(tap((isPaused) => paused.next(isPaused))),
      plan.filter$.pipe(
        switchMap(links$),
        switchMap((link) => merge(steer$(link), read$(link))),
      ),
    )
      .pipe(takeUntil(plan.closed$))
      .subscribe({ error, complete: () => subscriber.complete() });
  });
}
