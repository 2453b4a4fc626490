import type { GapPolicy, Notice } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import { Observable } from 'rxjs';
import { type Cursor, type Push, reviveError } from '../protocol.js';

/** One stream's place in the relay's log, kept across connections. */
export interface Position {
  readonly cursor: () => Cursor | undefined;
  /** Turns the pushes of one server subscription into records, and reports any hole first. */
  readonly follow: (pushes$: Observable<Push>, resumed: boolean) => Observable<unknown>;
}

const NEW_EPOCH =
  'the relay restarted or let go of the stream, so records sent during the interruption are lost';
const SKIPPED =
  "records were missed: they had left the relay's replay buffer, or could not be read";

export function createPosition(
  stream: string,
  notify: (notice: Notice) => void,
  onGap: GapPolicy | undefined,
): Position {
  let epoch: string | undefined;
  let seq = 0;

  const gap = (message: string): void => reportGap({ stream, message }, notify, onGap);

  function advance(push: Push, resumed: boolean): void {
    const { start, notice } = push;
    if (start) {
      if (resumed && start.epoch !== epoch) gap(NEW_EPOCH);
      ({ epoch, seq } = start);
    }
    if ((push.after ?? 0) > seq) gap(SKIPPED);
    seq = push.seq ?? seq;
    if (notice?.type === 'gap') reportGap({ ...notice, stream }, notify, onGap);
    else if (notice) notify({ ...notice, stream });
    if (push.error) {
      // Resuming would only meet the same error again.
      epoch = undefined;
      throw reviveError(push.error);
    }
  }

  return {
    cursor: () => (epoch === undefined ? undefined : { epoch, seq }),
    follow: (pushes$, resumed) =>
      new Observable((subscriber) =>
        pushes$.subscribe({
          next(push) {
            try {
              advance(push, resumed);
            } catch (error) {
              subscriber.error(error);
            }
            for (const record of push.records ?? []) subscriber.next(record);
            if (push.end) subscriber.complete();
          },
          error: (error: unknown) => subscriber.error(error),
        }),
      ),
  };
}
