import { type Connection, MillraceError, stallTimeout } from '@millrace/core';
import { BehaviorSubject, ignoreElements, NEVER, type Observable, Subject, switchMap } from 'rxjs';
import type { BitfinexFrame, ControlFrame } from './frames.js';
import { codeOf, wordsOf } from './requests.js';

const RESTARTING = 20051;
const MAINTENANCE_BEGINS = 20060;
const MAINTENANCE_ENDS = 20061;
/** Bitfinex expects maintenance to end within 120 s. */
const MAINTENANCE_TIMEOUT_MS = 150_000;

/** The state of the venue, as told by one connection's `info` events. */
export interface Platform {
  readonly read: (info: ControlFrame) => void;
  readonly inMaintenance$: BehaviorSubject<boolean>;
  /** Emits when every channel must be subscribed to again, just before maintenance is lifted. */
  readonly resets$: Observable<void>;
}

export function watchPlatform(
  connection: Connection<BitfinexFrame>,
  tell: (info: ControlFrame, message?: string) => void,
): Platform {
  const inMaintenance$ = new BehaviorSubject(false);
  const resets$ = new Subject<void>();
  const deadline$ = connection.messages$.pipe(
    ignoreElements(),
    stallTimeout({ timeoutMs: MAINTENANCE_TIMEOUT_MS, paused$: connection.paused$ }),
  );
  inMaintenance$.pipe(switchMap((isOn) => (isOn ? deadline$ : NEVER))).subscribe({
    error() {
      const summary = `Maintenance has not ended after ${MAINTENANCE_TIMEOUT_MS} ms`;
      connection.drop(new MillraceError('STALLED', summary, { retryable: true }));
    },
  });

  function read(info: ControlFrame): void {
    const serverCode = codeOf(info);
    const { status } = (info.platform ?? {}) as { status?: unknown };

    if (typeof info.version === 'number' && Math.floor(info.version) !== 2) {
      const summary = `${connection.host} speaks version ${info.version} of Bitfinex's protocol`;
      connection.drop(new MillraceError('UNSUPPORTED', summary, { hint: 'End `url` in /ws/2.' }));
    } else if (serverCode === RESTARTING) {
      const summary = 'Bitfinex is restarting this server';
      tell(info, summary);
      const details = { serverCode, serverMessage: wordsOf(info), retryable: true };
      connection.drop(new MillraceError('DISCONNECTED', summary, details));
    } else if (serverCode === MAINTENANCE_BEGINS || status === 0) {
      if (!inMaintenance$.value) inMaintenance$.next(true);
      tell(info, 'Bitfinex is in maintenance');
    } else if (serverCode === MAINTENANCE_ENDS) {
      resets$.next();
      inMaintenance$.next(false);
      tell(info, 'maintenance is over');
    } else if (serverCode) tell(info);
  }

  return { read, inMaintenance$, resets$ };
}
