import { MillraceError, parseRetryAfter, requireText, stringifyJson, } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { urlPath, } from '@millrace/http';
import { map, mergeMap } from 'rxjs';
const READ = /\.(list|info|history|replies|members|test|get|(get|lookupBy)[A-Z]\w*)$/;
const DENIED = /^(not_authed|invalid_auth|token_(revoked|expired)|account_inactive|missing_scope|not_allowed_token_type|user_removed_from_team|team_disabled)$/;
const PAGE_SIZE = 200;
/** Slack's own faults, after which a call may have partly succeeded. */
export const SLACK_FAULT = /^(fatal_error|internal_error|service_unavailable|request_timeout)$/;
const HINTS = {
    not_in_channel: 'Invite the app to the channel.',
    channel_not_found: 'Check the name; a private channel must have the app as a member.',
};
/** Slack fails with HTTP 200 and `ok: false`. */
function checkReply(method, { status, headers, body }) {
    const reply = c.isObject(body) ? body : {};
    if (status !== 200 || reply.ok === true)
        return;
    if (typeof reply.error !== 'string') {
        const summary = `The reply to ${method} is not Slack's`;
        throw new MillraceError('DECODE_FAILED', summary, { status, data: body, field: 'ok' });
    }
    const { error, needed } = reply;
    const isLimited = /^rate_?limited$/.test(error);
    const code = isLimited ? 'RATE_LIMITED' : DENIED.test(error) ? 'UNAUTHORIZED' : 'SERVER_ERROR';
    throw new MillraceError(code, `Slack refused ${method}`, {
        status,
        data: body,
        serverCode: error,
        serverMessage: error,
        retryable: isLimited || SLACK_FAULT.test(error),
        retryAfterMs: isLimited ? (parseRetryAfter(headers['retry-after']) ?? 1000) : undefined,
        hint: typeof needed === 'string' ? `Add the scope ${needed}.` : HINTS[error],
    });
}
function toForm(args) {
    const flat = (value) => typeof value === 'object' && value ? stringifyJson(value) : value;
    return Object.fromEntries(Object.entries(args).map(([k, v]) => [k, flat(v)]));
}
function nextCursor({ body }) {
    const { response_metadata: metadata } = body;
    return metadata?.next_cursor ? { form: { cursor: metadata.next_cursor } } : undefined;
}
/** `token` is asked for by each call, so that a client with only the other token still works. */
export function createWebApi(http, token) {
    function toRequest(name, args, options) {
        const method = requireText('method', name);
        const { as = 'form', codec, retry, repeatable = READ.test(method) } = options;
        if (!['form', 'json'].includes(as)) {
            throw new MillraceError('INVALID_ARGUMENT', "as must be 'form' or 'json'");
        }
        return {
            url: urlPath `/api/${method}`,
            auth: { bearer: token() },
            // Slack warns of a missing charset on JSON, and of a needless one on a form.
            ...(as === 'json'
                ? { body: args, contentType: 'application/json; charset=utf-8' }
                : { form: toForm(args) }),
            parse: 'json',
            check: (response) => checkReply(method, response),
            ...{ codec, retry, repeatable },
        };
    }
    return {
        request: (method, args = {}, options = {}) => http.request(toRequest(method, args, options)).pipe(map(({ body }) => body)),
        list(method, field, item, args = {}) {
            const codec = c.object(method, { [field]: c.array(item) });
            return http
                .paginate(toRequest(method, { limit: PAGE_SIZE, ...args }, { codec }), { next: nextCursor })
                .pipe(mergeMap(({ body }) => body[field]));
        },
    };
}
