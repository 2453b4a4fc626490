import { createClientGroup, MillraceError, requireText, } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { createHttp, httpOptionsOf } from '@millrace/http';
import { filter, map, switchMap, take, throwIfEmpty, } from 'rxjs';
import { postAlerts } from './alerts.js';
import { createDeliveries, } from './deliveries.js';
import { toPayload } from './message.js';
import { createPostPacer } from './posting.js';
import { channelCodec, postedCodec, userCodec, } from './records.js';
import { socketModeArrivals } from './socket-mode.js';
import { createWebApi } from './web-api.js';
/** Returns the tokens that were given, each known to be in its right place. */
function checkTokens({ token, appToken }) {
    const bot = token === undefined && appToken !== undefined ? '' : requireText('token', token);
    const app = appToken === undefined ? '' : requireText('appToken', appToken);
    if (bot.startsWith('xapp-') || app.startsWith('xox')) {
        throw new MillraceError('INVALID_ARGUMENT', 'token takes the xox… token, and appToken the xapp-… one');
    }
    return [bot, app].filter(Boolean);
}
export function createSlack(given) {
    const options = { ...given, secrets: [...(given.secrets ?? []), ...checkTokens(given)] };
    const group = createClientGroup();
    const { status$, notices$, closed$, close } = group;
    const baseUrl = requireText('baseUrl', given.baseUrl ?? 'https://slack.com').replace(/\/api\/*$/, '');
    const http = createHttp(httpOptionsOf(options, { baseUrl, closed$ }));
    const { request, list } = createWebApi(http, () => requireText('token', given.token));
    const app = createWebApi(http, () => requireText('appToken', given.appToken));
    const turnOf = createPostPacer(options, closed$);
    // A URL works once. The socket's own backoff retries this, and an unused URL does no harm.
    function socketUrl() {
        const codec = c.object('SocketUrl', { url: c.string });
        return app
            .request('apps.connections.open', {}, { codec, repeatable: true, retry: false })
            .pipe(map(({ url }) => url));
    }
    function send(channel, message, retry) {
        const args = { ...toPayload(message), channel };
        return request('chat.postMessage', args, { as: 'json', codec: postedCodec(), retry });
    }
    const channels = ({ includePrivate, includeArchived } = {}) => list('conversations.list', 'channels', channelCodec(), {
        types: includePrivate ? 'public_channel,private_channel' : 'public_channel',
        exclude_archived: !includeArchived,
    });
    return {
        ...{ status$, notices$, close, request, channels },
        ...createDeliveries(socketModeArrivals(options, socketUrl, group), http, group, options),
        users: () => list('users.list', 'members', userCodec()),
        user(id) {
            const codec = c.object('users.info', { user: userCodec() });
            const reply$ = request('users.info', { user: requireText('id', id) }, { codec });
            return reply$.pipe(map(({ user }) => user));
        },
        channel(name, channelOptions) {
            const wanted = requireText('name', name).replace(/^#/, '').toLowerCase();
            const notFound = () => new MillraceError('SERVER_ERROR', `Slack lists no channel #${wanted}`, {
                serverCode: 'channel_not_found',
                hint: 'For a private or archived one, set `includePrivate` or `includeArchived`.',
            });
            return channels(channelOptions).pipe(filter((channel) => channel.name?.toLowerCase() === wanted), take(1), throwIfEmpty(notFound));
        },
        post(message) {
            const channel = requireText('channel', message.channel);
            const post$ = send(channel, message);
            return turnOf(channel).pipe(switchMap(() => post$));
        },
        postAlerts(alertOptions) {
            const channel = requireText('channel', alertOptions.channel);
            // Now, rather than when the first alert is due.
            requireText('token', given.token);
            const outlet = { turn$: turnOf(channel), closed$ };
            return postAlerts({ ...outlet, send: (message) => send(channel, message, false) }, alertOptions);
        },
    };
}
