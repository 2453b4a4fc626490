/*
 * The relay numbers a stream's entries from 1 in each epoch, and that number is `seq`. The client
 * also needs a number that goes on rising across epochs, to compare a revert with what it has
 * missed. That number is a record's `place`.
 */
import type { GapNotice, GapPolicy, Notice } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import { Observable } from 'rxjs';
import { type Cursor, type Push, reviveError } from '../protocol.js';

/** A record and its place. */
export interface Received {
  readonly record: unknown;
  readonly place: number;
  /** For a revert, the place of the record that it undoes, if the relay knows it. */
  readonly undoes: number | undefined;
}

/** How far one stream has read in the relay's log. It is kept across connections. */
export interface Position {
  /** Where to resume, or `undefined` to start afresh. */
  readonly cursor: () => Cursor | undefined;
  /** Turns the pushes of one server subscription into records, and reports any gap first. */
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
interface MissedRange {
  readonly after: number;
  readonly upTo: number;
}

const NEW_EPOCH =
  'the relay restarted or let go of the stream, so records sent during the interruption are lost';
const SKIPPED =
  "records were missed: they had left the relay's replay buffer, or could not be read";
const MAX_MISSED_RANGES = 100;

/** The latest records of a stream, which a later subscriber starts with. */
interface LatestRecords {
  readonly setLimit: (count: number) => void;
  readonly add: (received: Received) => void;
  readonly all: () => Received[];
  readonly clear: () => void;
}

function createLatestRecords(): LatestRecords {
  let records: Received[] = [];
  let limit = 0;
  return {
    setLimit(count) {
      limit = count;
    },
    add(received) {
      if (limit === 0) return;
      records.push(received);
      // Trimming only now and then keeps the cost of a record constant.
      if (records.length >= 2 * limit) records = records.slice(-limit);
    },
    all: () => records.slice(-limit),
    clear() {
      records = [];
    },
  };
}

export function createPosition({ stream, notify, onGap, keepsReverts }: PositionOptions): Position {
  const latest = createLatestRecords();
  let epoch: string | undefined;
  let seq = 0;
  /** A record's place is this plus its `seq`. */
  let epochStart = 0;
  let missed: MissedRange[] = [];

  function gap(details: Omit<GapNotice, 'type' | 'stream'>): void {
    latest.clear();
    reportGap({ ...details, stream }, notify, onGap);
  }

  function skipTo(next: number): void {
    const range = { after: epochStart + seq, upTo: epochStart + next };
    missed = [...missed, range].slice(-MAX_MISSED_RANGES);
    seq = next;
  }

  function start(cursor: Cursor, resumed: boolean): void {
    const isSameEpoch = cursor.epoch === epoch;
    epoch = cursor.epoch;
    if (!resumed) {
      skipTo(cursor.seq);
    } else if (isSameEpoch) {
      seq = cursor.seq;
    } else {
      // The new epoch's earlier records do not count as missed, since the old epoch may have
      // delivered them. So their reverts are passed on.
      epochStart += seq;
      seq = cursor.seq;
      gap({ message: NEW_EPOCH });
    }
  }

  /** Acts on all of a push but its records. It throws the stream's error, or a gap that is one. */
  function readEnvelope(push: Push, resumed: boolean): void {
    const { after = 0, notice } = push;
    if (push.initialRecords !== undefined) latest.setLimit(push.initialRecords);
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
    missed.some(({ after, upTo }) => place > after && place <= upTo);

  function deliver(push: Push, emit: (received: Received) => void): void {
    const { records = [], steps } = push;
    for (const [index, record] of records.entries()) {
      // Without steps, the push holds no chain record, so no revert needs its exact numbers.
      const step = steps?.[index];
      seq = step?.[0] ?? seq + 1;
      const undoneSeq = step?.[1] ?? 0;
      const undoes = undoneSeq !== 0 && !keepsReverts ? epochStart + undoneSeq : undefined;
      if (undoes !== undefined && wasMissed(undoes)) continue;
      const received = { record, place: epochStart + seq, undoes };
      latest.add(received);
      emit(received);
    }
    seq = push.seq ?? seq;
  }

  return {
    cursor: () => (epoch === undefined ? undefined : { epoch, seq }),
    lateStart() {
      const initial = latest.all();
      return { initial, after: initial[0] ? initial[0].place - 1 : epochStart + seq };
    },
    follow: (pushes$, resumed) =>
      new Observable((subscriber) =>
        pushes$.subscribe({
          next(push) {
            try {
              readEnvelope(push, resumed);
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
