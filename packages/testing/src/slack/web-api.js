import { readFields } from '../json-api.js';
const TAKES_JSON = ['chat.postMessage', 'auth.test', 'apps.connections.open'];
const ok = (fields) => ({ status: 200, body: { ok: true, ...fields } });
const refuse = (error) => ({ status: 200, body: { ok: false, error } });
const limited = (seconds, body) => ({
    status: 429,
    body,
    headers: { 'retry-after': String(seconds) },
});
function page(field, items, args, maxSize) {
    const cursor = typeof args.cursor === 'string' ? args.cursor : '';
    const start = cursor
        ? Number(/^at:(\d+)$/.exec(Buffer.from(cursor, 'base64').toString())?.[1])
        : 0;
    if (Number.isNaN(start))
        return refuse('invalid_cursor');
    const end = start + Math.min(Number(args.limit) || 100, maxSize);
    const next_cursor = end < items.length ? btoa(`at:${end}`) : '';
    return ok({ [field]: items.slice(start, end), response_metadata: { next_cursor } });
}
function postMessage(workspace, args) {
    const channel = workspace.channels.find(({ id, name }) => [id, name, `#${name}`].includes(args.channel));
    if (!channel)
        return refuse('channel_not_found');
    if (!args.text && !args.blocks && !args.attachments)
        return refuse('no_text');
    const blocks = typeof args.blocks === 'string' ? (readFields(args.blocks) ?? null) : args.blocks;
    if (blocks !== undefined && !Array.isArray(blocks))
        return refuse('invalid_blocks');
    const seconds = workspace.secondsToWait(channel.id);
    if (seconds)
        return limited(seconds, { ok: false, error: 'ratelimited' });
    const { ts, text, username } = workspace.post('api', channel.id, { ...args, blocks });
    return ok({ channel: channel.id, ts, message: { type: 'message', ts, text, username } });
}
function dispatch(method, args, context) {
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
export function answerWebApi({ url, headers, text }, context) {
    const method = url.pathname.slice('/api/'.length);
    const type = headers['content-type'] ?? '';
    const isJson = type.startsWith('application/json');
    const json = isJson && TAKES_JSON.includes(method) ? readFields(text) : {};
    if (!json)
        return refuse('invalid_json');
    const form = Object.fromEntries(isJson ? url.searchParams : new URLSearchParams(text || url.search));
    const opensSocket = method === 'apps.connections.open';
    const bearer = /^Bearer (.+)/.exec(headers.authorization ?? '')?.[1];
    const given = bearer ?? (opensSocket ? undefined : form.token);
    if (!given)
        return refuse('not_authed');
    if (given !== context.token && given !== context.appToken)
        return refuse('invalid_auth');
    if (opensSocket !== (given === context.appToken))
        return refuse('not_allowed_token_type');
    const answer = dispatch(method, { ...form, ...json }, context);
    if (isJson === type.includes('charset'))
        return answer;
    const warning = isJson ? 'missing_charset' : 'superfluous_charset';
    return { ...answer, body: { ...answer.body, warning } };
}
/** Incoming webhooks and response URLs take JSON and answer in plain text. */
export function answerHook({ text }, via, workspace) {
    const fields = readFields(text);
    if (!fields?.text && !fields?.blocks)
        return { status: 400, body: 'invalid_payload' };
    const seconds = via === 'webhook' ? workspace.secondsToWait(workspace.homeChannel) : 0;
    if (seconds)
        return limited(seconds, 'rate_limited');
    workspace.post(via, workspace.homeChannel, fields);
    return { status: 200, body: 'ok' };
}
