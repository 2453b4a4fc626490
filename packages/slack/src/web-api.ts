// Calls Slack's Web API, pages through its lists, and turns `ok: false` into typed errors.
import {
  type AnyCodec,
  type ErrorCode,
  MillraceError,
  type RequestOptions,
  type RetryOptions,
  stringifyJson,
} from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { parseRetryAfter, requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import {
  type Http,
  type HttpRequest,
  type HttpResponse,
  type Query,
  urlPath,
} from '@millrace/http';
import { map, mergeMap, type Observable } from 'rxjs';

export interface SlackRequestOptions<T = unknown> extends RequestOptions<T> {
  /** Every method takes a form, and only some take JSON. Default `'form'`. */
  readonly as?: 'form' | 'json' | undefined;
  /** Whether it is safe to send twice. Default: if named like a read, such as `users.list`. */
  readonly repeatable?: boolean | undefined;
  /** Default: the client's `http.retry`. */
  readonly retry?: RetryOptions | false | undefined;
}

export type Arguments = Readonly<Record<string, unknown>>;

export interface WebApi {
  readonly request: <T = Record<string, unknown>>(
    method: string,
    args?: Arguments,
    options?: SlackRequestOptions<T>,
  ) => Observable<T>;
  /** Each item under `field` on every page. */
  readonly list: <T>(
    method: string,
    field: string,
    item: AnyCodec<T>,
    args?: Arguments,
  ) => Observable<T>;
}

/** Every call is a POST, so only a method's name tells that it is a read and safe to repeat. */
const READ_METHOD = /\.(list|info|history|replies|members|test|get|(get|lookupBy)[A-Z]\w*)$/;
/** The errors by which Slack refuses a token or its scopes. */
const DENIED =
  /^(not_authed|invalid_auth|token_(revoked|expired)|account_inactive|missing_scope|not_allowed_token_type|user_removed_from_team|team_disabled)$/;
/** Slack gives these for a while when a workspace moves into an organisation. */
const MIGRATING = /^(team_added_to_org|org_login_required)$/;
const PAGE_SIZE = 200;

/** Slack's own faults, after which a call may have partly succeeded. */
export const SLACK_FAULT = /^(fatal_error|internal_error|service_unavailable|request_timeout)$/;

const HINTS: Readonly<Record<string, string>> = {
  not_in_channel: 'Invite the app to the channel.',
  channel_not_found: 'Check the name; a private channel must have the app as a member.',
};

const hintFor = (error: string): string | undefined =>
  Object.hasOwn(HINTS, error) ? HINTS[error] : undefined;

function codeFor(error: string): ErrorCode {
  if (/^rate_?limited$/.test(error)) return 'RATE_LIMITED';
  return DENIED.test(error) ? 'UNAUTHORIZED' : 'SERVER_ERROR';
}

/** Slack fails with HTTP 200 and `ok: false`. */
function checkReply(method: string, { status, headers, body }: HttpResponse): void {
  const reply = c.isObject(body) ? body : {};
  if (status !== 200 || reply.ok === true) return;
  if (typeof reply.error !== 'string') {
    const summary = `The reply to ${method} is not Slack's`;
    throw new MillraceError('DECODE_FAILED', summary, { status, data: body, field: 'ok' });
  }
  const { error, needed } = reply;
  const code = codeFor(error);
  const isLimited = code === 'RATE_LIMITED';
  throw new MillraceError(code, `Slack refused ${method}`, {
    status,
    data: body,
    serverCode: error,
    serverMessage: error,
    retryable: isLimited || SLACK_FAULT.test(error) || MIGRATING.test(error),
    retryAfterMs: isLimited ? (parseRetryAfter(headers['retry-after']) ?? 1000) : undefined,
    hint: typeof needed === 'string' ? `Add the scope ${needed}.` : hintFor(error),
  });
}

/** In a form, Slack takes an object or an array as JSON text. */
function toForm(args: Arguments): Query {
  const fields = Object.entries(args).map(([name, value]) => {
    const isNested = typeof value === 'object' && value !== null;
    return [name, isNested ? stringifyJson(value) : value];
  });
  return Object.fromEntries(fields) as Query;
}

/** Slack warns of a missing charset on JSON, and of a needless one on a form. */
function encodeArguments(
  args: Arguments,
  as: 'form' | 'json',
): Pick<HttpRequest, 'form' | 'body' | 'contentType'> {
  if (as === 'form') return { form: toForm(args) };
  return { body: args, contentType: 'application/json; charset=utf-8' };
}

function nextCursor({ body }: HttpResponse): { form: Query } | undefined {
  const { response_metadata: metadata } = body as { response_metadata?: { next_cursor?: string } };
  return metadata?.next_cursor ? { form: { cursor: metadata.next_cursor } } : undefined;
}

/** `token` is asked for by each call, so that a client with only the other token still works. */
export function createWebApi(http: Http, token: () => string): WebApi {
  function toRequest<T>(
    name: string,
    args: Arguments,
    options: SlackRequestOptions<T>,
  ): HttpRequest<T> {
    const method = requireText('method', name);
    const { as = 'form', codec, retry, timeoutMs, repeatable = READ_METHOD.test(method) } = options;
    if (!['form', 'json'].includes(as)) throw invalidArgument("as must be 'form' or 'json'");
    return {
      url: urlPath`/api/${method}`,
      auth: { bearer: token() },
      ...encodeArguments(args, as),
      parse: 'json',
      check: (response) => checkReply(method, response),
      codec,
      retry,
      timeoutMs,
      repeatable,
    };
  }

  return {
    request: (method, args = {}, options = {}) =>
      http.request(toRequest(method, args, options)).pipe(map(({ body }) => body)),
    list<T>(method: string, field: string, item: AnyCodec<T>, args: Arguments = {}) {
      const codec = c.object<Record<string, T[]>>(method, { [field]: c.array(item) });
      const firstPage = toRequest(method, { limit: PAGE_SIZE, ...args }, { codec });
      return http
        .paginate(firstPage, { next: nextCursor })
        .pipe(mergeMap(({ body }) => body[field] as T[]));
    },
  };
}
