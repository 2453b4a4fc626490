import { type Connection, MillraceError, stallTimeout } from '@millrace/core';
import { BehaviorSubject, ignoreElements, NEVER, type Observable, Subject, switchMap } from 'rxjs';
import { type BitfinexFrame, type ControlFrame, serverCodeOf, serverMessageOf } from './frames.js';

// The codes of Bitfinex's `info` frames.
const RESTARTING = 20051;
const MAINTENANCE_BEGINS = 20060;
const MAINTENANCE_ENDS = 20061;

/** The `platform.status` of a greeting that is sent during maintenance. */
const STATUS_IN_MAINTENANCE = 0;
/** Bitfinex expects maintenance to end within 120 s. */
const MAINTENANCE_TIMEOUT_MS = 150_000;

/** The state of the venue, as told by one connection's `info` frames. */
export interface Platform {
  readonly handleInfo: (info: ControlFrame) => void;
  readonly inMaintenance$: BehaviorSubject<boolean>;
  /** Emits just before `inMaintenance$` turns false. Every channel must then be renewed. */
  readonly maintenanceEnded$: Observable<void>;
}

function dropIfMaintenanceOverruns(
  connection: Connection<BitfinexFrame>,
  inMaintenance$: Observable<boolean>,
): void {
  // The deadline is built on `messages$` so that its timer stops when the connection ends.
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
}

export function watchPlatform(
  connection: Connection<BitfinexFrame>,
  notifyInfo: (info: ControlFrame, message?: string) => void,
): Platform {
  const inMaintenance$ = new BehaviorSubject(false);
  const maintenanceEnded$ = new Subject<void>();
  dropIfMaintenanceOverruns(connection, inMaintenance$);

  function handleInfo(info: ControlFrame): void {
    const serverCode = serverCodeOf(info);
    const { status } = (info.platform ?? {}) as { status?: unknown };

    if (typeof info.version === 'number' && Math.floor(info.version) !== 2) {
      const summary = `${connection.host} speaks version ${info.version} of Bitfinex's protocol`;
      connection.drop(new MillraceError('UNSUPPORTED', summary, { hint: 'End `url` in /ws/2.' }));
    } else if (serverCode === RESTARTING) {
      const summary = 'Bitfinex is restarting this server';
      notifyInfo(info, summary);
      const details = { serverCode, serverMessage: serverMessageOf(info), retryable: true };
      connection.drop(new MillraceError('DISCONNECTED', summary, details));
    } else if (serverCode === MAINTENANCE_BEGINS || status === STATUS_IN_MAINTENANCE) {
      if (!inMaintenance$.value) inMaintenance$.next(true);
      notifyInfo(info, 'Bitfinex is in maintenance');
    } else if (serverCode === MAINTENANCE_ENDS) {
      maintenanceEnded$.next();
      inMaintenance$.next(false);
      notifyInfo(info, 'maintenance is over');
    } else if (serverCode) {
      notifyInfo(info);
    }
  }

  return { handleInfo, inMaintenance$, maintenanceEnded$ };
}
