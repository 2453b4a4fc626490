import { MillraceError, stallTimeout } from '@millrace/core';
import { BehaviorSubject, NEVER, Subject, switchMap } from 'rxjs';
import { codeOf, wordsOf } from './requests.js';
const RESTARTING = 20051;
const MAINTENANCE_BEGINS = 20060;
const MAINTENANCE_ENDS = 20061;
/** Bitfinex expects maintenance to end within 120 s. */
const MAINTENANCE_TIMEOUT_MS = 150_000;
export function watchPlatform(connection, notify, ended$) {
    const inMaintenance$ = new BehaviorSubject(false);
    const resets$ = new Subject();
    const deadline$ = NEVER.pipe(stallTimeout({ timeoutMs: MAINTENANCE_TIMEOUT_MS }));
    const overdue = inMaintenance$.pipe(switchMap((isOn) => (isOn ? deadline$ : NEVER))).subscribe({
        error() {
            const summary = `Maintenance has not ended after ${MAINTENANCE_TIMEOUT_MS} ms`;
            connection.drop(new MillraceError('STALLED', summary, { retryable: true }));
        },
    });
    ended$.subscribe(() => overdue.unsubscribe());
    function read(info) {
        const serverCode = codeOf(info);
        const tell = (message) => notify({ type: 'info', stream: 'bitfinex', message, ...(serverCode && { serverCode }) });
        const { status } = (info.platform ?? {});
        if (typeof info.version === 'number' && Math.floor(info.version) !== 2) {
            const summary = `${connection.host} speaks version ${info.version} of Bitfinex's protocol`;
            connection.drop(new MillraceError('UNSUPPORTED', summary, { hint: 'End `url` in /ws/2.' }));
        }
        else if (serverCode === RESTARTING) {
            const summary = 'Bitfinex is restarting this server';
            tell(summary);
            const details = { serverCode, serverMessage: wordsOf(info), retryable: true };
            connection.drop(new MillraceError('DISCONNECTED', summary, details));
        }
        else if (serverCode === MAINTENANCE_BEGINS || status === 0) {
            if (!inMaintenance$.value)
                inMaintenance$.next(true);
            tell('Bitfinex is in maintenance');
        }
        else if (serverCode === MAINTENANCE_ENDS) {
            resets$.next();
            inMaintenance$.next(false);
            tell('maintenance is over');
        }
        else if (serverCode)
            tell(wordsOf(info));
    }
    return { read, inMaintenance$, resets$ };
}
