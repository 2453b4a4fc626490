import { MillraceError, requireText } from '@millrace/core';
import { createHttp } from '@millrace/http';
import { ReplaySubject, switchMap } from 'rxjs';
import { postAlerts } from './alerts.js';
import { postToHook } from './hook.js';
import { toPayload } from './message.js';
import { createPostPacer } from './posting.js';
/** An incoming webhook, which posts to the one channel it was made for and needs no token. */
export function createSlackWebhook(options) {
    const url = requireText('url', options.url).replace(/\/+$/, '');
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
        throw new MillraceError('INVALID_ARGUMENT', 'url must be like https://hooks.slack.com/services/…');
    }
    const closed$ = new ReplaySubject(1);
    const secrets = [url.slice(url.lastIndexOf('/') + 1)];
    const http = createHttp({ ...options, secrets, closed$ });
    const turn$ = createPostPacer(options, closed$)('');
    const send = (message) => postToHook(http, { url, body: toPayload(message), retry: false });
    return {
        post(message) {
            const post$ = postToHook(http, { url, body: toPayload(message) });
            return turn$.pipe(switchMap(() => post$));
        },
        postAlerts: (alertOptions = {}) => postAlerts({ turn$, send, closed$ }, alertOptions),
        close: () => closed$.next(),
    };
}
