import { type Client, type ConnectionOptions, MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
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
import { createPostLimiter, type PostingOptions } from './post-limiter.js';
import {
  channelCodec,
  postedCodec,
  type PostedMessage,
  type SlackChannel,
  type SlackUser,
  userCodec,
} from './records.js';
import { socketModeArrivals } from './socket-mode.js';
import { createSocketUrlResolver } from './socket-url.js';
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
  const hasOnlyAppToken = token === undefined && appToken !== undefined;
  const bot = hasOnlyAppToken ? '' : requireText('token', token);
  const app = appToken === undefined ? '' : requireText('appToken', appToken);
  if (bot.startsWith('xapp-') || app.startsWith('xox')) {
    throw invalidArgument('token takes the xox… token, and appToken the xapp-… one');
  }
  return [bot, app].filter(Boolean);
}

/** Each method's path starts with `/api`, which people also put at the end of `baseUrl`. */
function baseUrlOf({ baseUrl }: SlackOptions): string {
  return requireText('baseUrl', baseUrl ?? 'https://slack.com').replace(/\/api\/*$/, '');
}

function getUser(api: WebApi, id: string): Observable<SlackUser> {
  const codec = c.object<{ user: SlackUser }>('users.info', { user: userCodec() });
  const reply$ = api.request('users.info', { user: requireText('id', id) }, { codec });
  return reply$.pipe(map(({ user }) => user));
}

function listChannels(api: WebApi, options: ChannelOptions = {}): Observable<SlackChannel> {
  return api.list('conversations.list', 'channels', channelCodec(), {
    types: options.includePrivate ? 'public_channel,private_channel' : 'public_channel',
    exclude_archived: !options.includeArchived,
  });
}

/** Slack has no method that looks a channel up by its name, so this reads the list up to it. */
function findChannel(
  api: WebApi,
  name: string,
  options?: ChannelOptions,
): Observable<SlackChannel> {
  const wanted = requireText('name', name).replace(/^#/, '').toLowerCase();
  const notFound = (): MillraceError =>
    new MillraceError('SERVER_ERROR', `Slack lists no channel #${wanted}`, {
      serverCode: 'channel_not_found',
      hint: 'For a private or archived one, set `includePrivate` or `includeArchived`.',
    });
  return listChannels(api, options).pipe(
    filter((channel) => channel.name?.toLowerCase() === wanted),
    take(1),
    throwIfEmpty(notFound),
  );
}

function postMessage(
  api: WebApi,
  channel: string,
  message: SlackMessage,
  { retry }: { retry?: false } = {},
): Observable<PostedMessage> {
  const args = { ...toPayload(message), channel };
  return api.request('chat.postMessage', args, { as: 'json', codec: postedCodec(), retry });
}

/** A client of the Web API and Socket Mode. It does no I/O until something is subscribed to. */
export function createSlack(given: SlackOptions): Slack {
  requireOptions(given, 'token');
  const options = { ...given, secrets: [...(given.secrets ?? []), ...checkTokens(given)] };
  const group = createClientGroup();
  const { status$, notices$, notify, closed$, close } = group;
  const http = createHttp(httpOptionsOf(options, { baseUrl: baseUrlOf(given), closed$ }));
  const api = createWebApi(http, () => requireText('token', given.token));
  const appApi = createWebApi(http, () => requireText('appToken', given.appToken));
  const turnOf = createPostLimiter(options, closed$);
  const arrivals$ = socketModeArrivals(options, createSocketUrlResolver(appApi), group);
  const { events$, commands$ } = createDeliveries(arrivals$, http, group, options);

  return {
    status$,
    notices$,
    close,
    events$,
    commands$,
    request: api.request,
    users: () => api.list('users.list', 'members', userCodec()),
    user: (id) => getUser(api, id),
    channels: (channelOptions) => listChannels(api, channelOptions),
    channel: (name, channelOptions) => findChannel(api, name, channelOptions),
    post(message) {
      const channel = requireText('channel', message.channel);
      const post$ = postMessage(api, channel, message);
      return turnOf(channel).pipe(switchMap(() => post$));
    },
    postAlerts(alertOptions) {
      const channel = requireText('channel', alertOptions.channel);
      // A missing token is refused now, and not when the first alert is due.
      requireText('token', given.token);
      const send = (message: SlackMessage): Observable<unknown> =>
        postMessage(api, channel, message, { retry: false });
      return postAlerts({ turn$: turnOf(channel), send, closed$, notify }, alertOptions);
    },
  };
}
