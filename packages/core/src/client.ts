import type { Observable } from 'rxjs';
import type { MillraceError } from './errors.js';

/** The state of a client's connection. `host` never holds a path, query or credential. */
export type Status =
  | { readonly state: 'idle' }
  | { readonly state: 'connecting'; readonly attempt: number }
  | { readonly state: 'open'; readonly host: string }
  | {
      readonly state: 'reconnecting';
      /** Consecutive failures so far. */
      readonly attempt: number;
      readonly delayMs: number;
      readonly error: MillraceError;
    }
  /** Gave up. The next subscriber starts afresh. */
  | { readonly state: 'failed'; readonly error: MillraceError }
  | { readonly state: 'closed' };

/** Records may be missing before the next one on `stream`. */
export interface GapNotice {
  readonly type: 'gap';
  readonly stream: string;
  readonly message: string;
  /** The first and last missing height or id, inclusive, where they are known. */
  readonly from?: number;
  readonly to?: number;
}

/** A frame or record was skipped because it could not be read. */
export interface BadFrameNotice {
  readonly type: 'bad-frame';
  readonly stream: string;
  /** Names the field and the reason. */
  readonly message: string;
  readonly field?: string;
}

/** A bounded queue discarded `count` items. */
export interface DroppedNotice {
  readonly type: 'dropped';
  readonly stream: string;
  readonly message: string;
  readonly count: number;
}

/** A stream is fetching history: it began at `from`, has delivered `current` and aims at `to`. */
export interface ProgressNotice {
  readonly type: 'progress';
  readonly stream: string;
  readonly message: string;
  readonly from: number;
  readonly current: number;
  readonly to: number;
}

/** The blocks `from` to `to`, inclusive, left the canonical chain. */
export interface ReorgNotice {
  readonly type: 'reorg';
  readonly stream: string;
  readonly message: string;
  readonly from: number;
  readonly to: number;
}

/** An audit showed that the records delivered for the blocks `from` to `to` were not all right. */
export interface CorrectionNotice {
  readonly type: 'correction';
  readonly stream: string;
  readonly message: string;
  readonly from: number;
  readonly to: number;
}

/** Something the server said or did that loses no record, such as announcing maintenance. */
export interface InfoNotice {
  readonly type: 'info';
  readonly stream: string;
  readonly message: string;
  readonly serverCode?: number | string;
}

export type Notice =
  | GapNotice
  | BadFrameNotice
  | DroppedNotice
  | ProgressNotice
  | ReorgNotice
  | CorrectionNotice
  | InfoNotice;

/** What every socket client has. */
export interface Client {
  /** The current state, then each change. Subscribing opens nothing. */
  readonly status$: Observable<Status>;
  /** Gaps, bad frames and other events beside the data. Subscribing opens nothing. */
  readonly notices$: Observable<Notice>;
  /** Final: completes every stream and fails unanswered requests with `CLOSED`. */
  readonly close: () => void;
}
