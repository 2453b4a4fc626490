import type { GapNotice, GapPolicy, Notice } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import { Observable } from 'rxjs';
import { type Cursor, type Push, reviveError } from '../protocol.js';

/** A record and its place. Places are the relay's numbers, but go on rising in a new epoch. */
export interface Received {
  readonly record: unknown;
  readonly place: number;
  /** For a revert, the place of the record that it undoes, if the relay knows it. */
  readonly undoes: number | undefined;
}

/** One stream's place in the relay's log, kept across connections. */
export interface Position {
  readonly cursor: () => Cursor | undefined;
  /** Turns the pushes of one server subscription into records, and reports any hole first. */
  readonly follow: (pushes$: Observable<Push>, resumed: boolean) => Observable<Received>;
  /** The records that a subscriber who joins now starts with, and the place before them. */
  readonly lateStart: () => { readonly initial: readonly Received[]; readonly after: number };
}

export interface PositionOptions {
  readonly stream: string;
  readonly notify: (notice: Notice) => void;
  readonly onGap: GapPolicy | undefined;
  /** Passes every revert, for a subscription that selects records by that very flag. */
  readonly keepsReverts: boolean;
}

/** The places above `after`, up to `upTo`, whose records this client never had. */
interface Hole {
  readonly after: number;
  readonly upTo: number;
}

const NEW_EPOCH =
  'the relay restarted or let go of the stream, so records sent during the interruption are lost';
const SKIPPED =
  "records were missed: they had left the relay's replay buffer, or could not be read";
const MAX_HOLES = 100;

export function createPosition({ stream, notify, onGap, keepsReverts }: PositionOptions): Position {
  let epoch: string | undefined;
  /** Added to the numbers of the current epoch, to make places of them. */
  let offset = 0;
  let seq = 0;
  let holes: Hole[] = [];
  let initialRecords = 0;
  let latest: Received[] = [];

  function gap(details: Omit<GapNotice, 'type' | 'stream'>): void {
    latest = [];
    reportGap({ ...details, stream }, notify, onGap);
  }

  function skipTo(next: number): void {
    holes = [...holes, { after: offset + seq, upTo: offset + next }].slice(-MAX_HOLES);
    seq = next;
  }

  function start(cursor: Cursor, resumed: boolean): void {
    const isNewEpoch = resumed && cursor.epoch !== epoch;
    epoch = cursor.epoch;
    if (!resumed) skipTo(cursor.seq);
    // What came before the start of a new epoch is no hole: the old one may have delivered it.
    if (isNewEpoch) offset += seq;
    seq = cursor.seq;
    if (isNewEpoch) gap({ message: NEW_EPOCH });
  }

  function takeIn(push: Push, resumed: boolean): void {
    const { after = 0, notice } = push;
    initialRecords = push.initialRecords ?? initialRecords;
    if (push.start) start(push.start, resumed);
    if (after > seq) {
      skipTo(after);
      gap({ message: SKIPPED });
    }
    if (notice?.type === 'gap') gap(notice);
    else if (notice) notify({ ...notice, stream });
    if (push.error) {
      // Resuming would only meet the same error again.
      epoch = undefined;
      throw reviveError(push.error);
    }
  }

  const wasMissed = (place: number): boolean =>
    holes.some(({ after, upTo }) => place > after && place <= upTo);

  function remember(received: Received): void {
    if (!initialRecords) return;
    latest.push(received);
    // Trimming now and then keeps the cost of a record constant.
    if (latest.length >= 2 * initialRecords) latest = latest.slice(-initialRecords);
  }

  function deliver(push: Push, emit: (received: Received) => void): void {
    const { records = [], steps } = push;
    for (const [index, record] of records.entries()) {
      // Without steps, the push holds no chain record, so no revert needs its exact numbers.
      const [ownSeq = seq + 1, undoneSeq = 0] = steps?.[index] ?? [];
      const undoes = undoneSeq && !keepsReverts ? offset + undoneSeq : undefined;
      seq = ownSeq;
      if (undoes !== undefined && wasMissed(undoes)) continue;
      const received = { record, place: offset + seq, undoes };
      remember(received);
      emit(received);
    }
    seq = push.seq ?? seq;
  }

  return {
    cursor: () => (epoch === undefined ? undefined : { epoch, seq }),
    lateStart() {
      const initial = latest.slice(-initialRecords);
      return { initial, after: initial[0] ? initial[0].place - 1 : offset + seq };
    },
    follow: (pushes$, resumed) =>
      new Observable((subscriber) =>
        pushes$.subscribe({
          next(push) {
            try {
              takeIn(push, resumed);
            } catch (error) {
              subscriber.error(error);
              return;
            }
            deliver(push, (received) => subscriber.next(received));
            if (push.end) subscriber.complete();
          },
          error: (error: unknown) => subscriber.error(error),
        }),
      ),
  };
}
