import { type Client, type ConnectionOptions, MillraceError } from '@millrace/core';
import { createClientGroup, requireOptions, requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { createHttp, httpOptionsOf, type RestOptions } from '@millrace/http';
import {
  filter,
  map,
  type Observable,
  type OperatorFunction,
  switchMap,
  take,
  throwIfEmpty,
} from 'rxjs';
import { type AlertOptions, type AlertPost, postAlerts } from './alerts.js';
import {
  createDeliveries,
  type DeliveryOptions,
  type SlackCommand,
  type SlackEvent,
} from './deliveries.js';
import { type SlackMessage, toPayload } from './message.js';
import { createPostPacer, type PostingOptions } from './posting.js';
import {
  channelCodec,
  postedCodec,
  type PostedMessage,
  type SlackChannel,
  type SlackUser,
  userCodec,
} from './records.js';
import { socketModeArrivals } from './socket-mode.js';
import { socketUrls } from './socket-url.js';
import { createWebApi, type WebApi } from './web-api.js';

export interface SlackOptions
  extends ConnectionOptions, RestOptions, PostingOptions, DeliveryOptions {
  /** A bot or user token (`xoxb-…`, `xoxp-…`), for the Web API. */
  readonly token?: string | undefined;
  /** An app-level token (`xapp-…`), for `events$` and `commands$`. */
  readonly appToken?: string | undefined;
  /** Default `https://slack.com`. */
  readonly baseUrl?: string | undefined;
}

export interface SlackPost extends SlackMessage {
  /** An id, or a name with or without its `#`. */
  readonly channel: string;
}

export interface ChannelOptions {
  /** Whether to include the app's private channels, which needs `groups:read`. Default `false`. */
  readonly includePrivate?: boolean | undefined;
  /** Default `false`. */
  readonly includeArchived?: boolean | undefined;
}

/** Requests are cold: nothing is sent until they are subscribed to. */
export interface Slack extends Client {
  /** Any Web API method. Emits its reply; `ok: false` is an error. Nothing here is escaped. */
  readonly request: WebApi['request'];
  /** Each member of the workspace. */
  readonly users: () => Observable<SlackUser>;
  readonly user: (id: string) => Observable<SlackUser>;
  readonly channels: (options?: ChannelOptions) => Observable<SlackChannel>;
  /** The channel of this name, in any letter case and with or without its `#`. */
  readonly channel: (name: string, options?: ChannelOptions) => Observable<SlackChannel>;
  /** Posts within the channel's rate limit, with its text escaped. */
  readonly post: (message: SlackPost) => Observable<PostedMessage>;
  /** Posts a stream's values within the rate limit, folding bursts into digests. */
  readonly postAlerts: <T>(
    options: AlertOptions<T> & { readonly channel: string },
  ) => OperatorFunction<T, AlertPost>;
  /** Events API events over Socket Mode, acknowledged and without repeats. */
  readonly events$: Observable<SlackEvent>;
  /** Slash commands over Socket Mode, acknowledged and without repeats. */
  readonly commands$: Observable<SlackCommand>;
}

/** Returns the tokens that were given, each known to be in its right place. */
function checkTokens({ token, appToken }: SlackOptions): string[] {
  const bot = token === undefined && appToken !== undefined ? '' : requireText('token', token);
  const app = appToken === undefined ? '' : requireText('appToken', appToken);
  if (bot.startsWith('xapp-') || app.startsWith('xox')) {
    throw new MillraceError(
      'INVALID_ARGUMENT',
      'token takes the xox… token, and appToken the xapp-… one',
    );
  }
  return [bot, app].filter(Boolean);
}

/** A client of the Web API and Socket Mode. It does no I/O until something is subscribed to. */
export function createSlack(given: SlackOptions): Slack {
  requireOptions(given, 'token');
  const options = { ...given, secrets: [...(given.secrets ?? []), ...checkTokens(given)] };
  const group = createClientGroup();
  const { status$, notices$, closed$, close } = group;
  const baseUrl = requireText('baseUrl', given.baseUrl ?? 'https://slack.com').replace(
    /\/api\/*$/,
    '',
  );
  const http = createHttp(httpOptionsOf(options, { baseUrl, closed$ }));
  const { request, list } = createWebApi(http, () => requireText('token', given.token));
  const app = createWebApi(http, () => requireText('appToken', given.appToken));
  const turnOf = createPostPacer(options, closed$);

  // A URL works once. The socket's own backoff retries this, and an unused URL does no harm.
  function send(channel: string, message: SlackMessage, retry?: false): Observable<PostedMessage> {
    const args = { ...toPayload(message), channel };
    return request('chat.postMessage', args, { as: 'json', codec: postedCodec(), retry });
  }

  const channels: Slack['channels'] = ({ includePrivate, includeArchived } = {}) =>
    list('conversations.list', 'channels', channelCodec(), {
      types: includePrivate ? 'public_channel,private_channel' : 'public_channel',
      exclude_archived: !includeArchived,
    });

  return {
    ...{ status$, notices$, close, request, channels },
    ...createDeliveries(socketModeArrivals(options, socketUrls(app), group), http, group, options),
    users: () => list('users.list', 'members', userCodec()),
    user(id) {
      const codec = c.object<{ user: SlackUser }>('users.info', { user: userCodec() });
      const reply$ = request('users.info', { user: requireText('id', id) }, { codec });
      return reply$.pipe(map(({ user }) => user));
    },
    channel(name, channelOptions) {
      const wanted = requireText('name', name).replace(/^#/, '').toLowerCase();
      const notFound = (): MillraceError =>
        new MillraceError('SERVER_ERROR', `Slack lists no channel #${wanted}`, {
          serverCode: 'channel_not_found',
          hint: 'For a private or archived one, set `includePrivate` or `includeArchived`.',
        });
      return channels(channelOptions).pipe(
        filter((channel) => channel.name?.toLowerCase() === wanted),
        take(1),
        throwIfEmpty(notFound),
      );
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
      const outlet = { turn$: turnOf(channel), closed$, notify: group.notify };
      return postAlerts(
        { ...outlet, send: (message) => send(channel, message, false) },
        alertOptions,
      );
    },
  };
}
