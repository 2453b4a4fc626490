import { type ApiAnswer, type ApiRequest, type Fields, readFields } from '../json-api.js';
import type { Workspace } from './workspace.js';

export interface WebApiContext {
  readonly workspace: Workspace;
  readonly token: string;
  readonly appToken: string;
  readonly maxPageSize: number;
  readonly socketUrl: () => string;
}

/** The other methods ignore a JSON body, and read only a form or the query string. */
const TAKES_JSON = ['chat.postMessage', 'auth.test', 'apps.connections.open'];

const ok = (fields: Fields): ApiAnswer => ({ status: 200, body: { ok: true, ...fields } });
/** Slack reports a failure in the body, under HTTP 200. */
const refuse = (error: string): ApiAnswer => ({ status: 200, body: { ok: false, error } });

const limited = (seconds: number, body: unknown): ApiAnswer => ({
  status: 429,
  body,
  headers: { 'retry-after': String(seconds) },
});

/** The offset in a cursor: 0 if there is none, and `NaN` if it is not one of ours. */
function offsetIn(cursor: unknown): number {
  if (typeof cursor !== 'string' || !cursor) return 0;
  const text = Buffer.from(cursor, 'base64').toString();
  return Number(/^at:(\d+)$/.exec(text)?.[1]);
}

function page(field: string, items: readonly object[], args: Fields, maxSize: number): ApiAnswer {
  const start = offsetIn(args.cursor);
  if (Number.isNaN(start)) return refuse('invalid_cursor');
  const end = start + Math.min(Number(args.limit) || 100, maxSize);
  const next_cursor = end < items.length ? btoa(`at:${end}`) : '';
  return ok({ [field]: items.slice(start, end), response_metadata: { next_cursor } });
}

function postMessage(workspace: Workspace, args: Fields): ApiAnswer {
  const channel = workspace.channels.find(({ id, name }) =>
    [id, name, `#${name}`].includes(args.channel as string),
  );
  if (!channel) return refuse('channel_not_found');
  if (!args.text && !args.blocks && !args.attachments) return refuse('no_text');
  // A form carries its blocks as JSON text.
  const blocks = typeof args.blocks === 'string' ? (readFields(args.blocks) ?? null) : args.blocks;
  if (blocks !== undefined && !Array.isArray(blocks)) return refuse('invalid_blocks');
  const seconds = workspace.admitPost(channel.id);
  if (seconds) return limited(seconds, { ok: false, error: 'ratelimited' });
  const { ts, text, username } = workspace.post('api', channel.id, { ...args, blocks });
  return ok({ channel: channel.id, ts, message: { type: 'message', ts, text, username } });
}

function dispatch(method: string, args: Fields, context: WebApiContext): ApiAnswer {
  const { workspace, maxPageSize } = context;
  switch (method) {
    case 'auth.test':
      return ok({ team_id: 'T00000001', user_id: 'U00000000' });
    case 'apps.connections.open':
      return ok({ url: context.socketUrl() });
    case 'chat.postMessage':
      return postMessage(workspace, args);
    case 'conversations.list':
      return page('channels', workspace.channels, args, maxPageSize);
    case 'users.list':
      return page('members', workspace.users, args, maxPageSize);
    case 'users.info': {
      const user = workspace.users.find(({ id }) => id === args.user);
      return user ? ok({ user }) : refuse('user_not_found');
    }
    default:
      return refuse('unknown_method');
  }
}

/** Slack warns of a JSON body that names no charset, and of any other body that names one. */
function charsetWarning(contentType: string): string | undefined {
  const hasCharset = contentType.includes('charset');
  if (contentType.startsWith('application/json')) return hasCharset ? undefined : 'missing_charset';
  return hasCharset ? 'superfluous_charset' : undefined;
}

/** Slack's Web API, at `/api/{method}`: reads the arguments, checks the token, runs the method. */
export function answerWebApi(
  { url, headers, text }: ApiRequest,
  context: WebApiContext,
): ApiAnswer {
  const method = url.pathname.slice('/api/'.length);
  const type = headers['content-type'] ?? '';
  const isJson = type.startsWith('application/json');
  const json = isJson && TAKES_JSON.includes(method) ? readFields(text) : {};
  if (!json) return refuse('invalid_json');
  const form = Object.fromEntries(
    isJson ? url.searchParams : new URLSearchParams(text || url.search),
  );

  // This one method takes the app token, and only in a header. All others take the bot token.
  const opensSocket = method === 'apps.connections.open';
  const bearer = /^Bearer (.+)/.exec(headers.authorization ?? '')?.[1];
  const given = bearer ?? (opensSocket ? undefined : form.token);
  if (!given) return refuse('not_authed');
  if (given !== context.token && given !== context.appToken) return refuse('invalid_auth');
  const expected = opensSocket ? context.appToken : context.token;
  if (given !== expected) return refuse('not_allowed_token_type');

  const answer = dispatch(method, { ...form, ...json }, context);
  const warning = charsetWarning(type);
  if (!warning) return answer;
  return { ...answer, body: { ...(answer.body as Fields), warning } };
}

/** Incoming webhooks and response URLs take JSON and answer in plain text. */
export function answerHook(
  { text }: ApiRequest,
  via: 'webhook' | 'response_url',
  workspace: Workspace,
): ApiAnswer {
  const fields = readFields(text);
  if (!fields?.text && !fields?.blocks) return { status: 400, body: 'invalid_payload' };
  const seconds = via === 'webhook' ? workspace.admitPost(workspace.homeChannel) : 0;
  if (seconds) return limited(seconds, 'rate_limited');
  workspace.post(via, workspace.homeChannel, fields);
  return { status: 200, body: 'ok' };
}
