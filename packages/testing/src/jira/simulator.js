import { readFields, startJsonApi, } from '../json-api.js';
const TOKEN = 'simulated-jira-token';
const EMAIL = 'alerts@example.com';
const ISSUE_TYPES = ['Task', 'Bug', 'Story', 'Subtask'];
const refuse = (status, errorMessages, errors = {}) => ({
    status,
    body: { errorMessages, errors },
});
const member = (holder, name) => holder?.[name];
function isNode(node) {
    const [type, text, content = []] = ['type', 'text', 'content'].map((name) => member(node, name));
    if (type === 'text')
        return typeof text === 'string' && text !== '';
    return typeof type === 'string' && Array.isArray(content) && content.every(isNode);
}
function fitsVersion(description, version) {
    if (version === '2')
        return typeof description === 'string';
    return (member(description, 'type') === 'doc' &&
        member(description, 'version') === 1 &&
        isNode(description));
}
/** Jira's project list and issue creation, as Cloud or Data Center has them. */
export async function startJiraSimulator(options = {}) {
    const { deployment = 'cloud', projects = ['OPS'], port } = options;
    const isCloud = deployment === 'cloud';
    const credential = isCloud ? `Basic ${btoa(`${EMAIL}:${TOKEN}`)}` : `Bearer ${TOKEN}`;
    const issues = [];
    function createIssue({ text, headers, url }, version) {
        if (!headers['content-type']?.startsWith('application/json'))
            return { status: 415 };
        const fields = (readFields(text)?.fields ?? {});
        const { summary, description, assignee, issuetype } = fields;
        const project = member(fields.project, 'key');
        const assigneeField = isCloud ? 'accountId' : 'name';
        const faults = Object.entries({
            project: !projects.includes(project) && 'no such project',
            summary: !summary && 'a summary is required',
            issuetype: !ISSUE_TYPES.includes(member(issuetype, 'name')) && 'no such issue type',
            description: !!description && !fitsVersion(description, version) && `not in the form of v${version}`,
            assignee: !!assignee && !member(assignee, assigneeField) && `expected ${assigneeField}`,
        }).filter(([, fault]) => fault);
        if (faults.length)
            return refuse(400, [], Object.fromEntries(faults));
        const key = `${project}-${issues.length + 1}`;
        const id = String(10_000 + issues.push({ key, fields }));
        return { status: 201, body: { id, key, self: `${url.href}/${id}` } };
    }
    function handle(request) {
        if (request.headers.authorization !== credential)
            return refuse(401, ['Not authenticated']);
        const [, version = '', resource] = /^\/rest\/api\/([23])\/(\w+)$/.exec(request.url.pathname) ?? [];
        const route = version === '3' && !isCloud ? '' : `${request.method} ${resource ?? ''}`;
        if (route === 'POST issue')
            return createIssue(request, version);
        if (route !== 'GET project')
            return refuse(404, ['No such resource']);
        const body = projects.map((key, index) => ({
            id: String(index + 1),
            key,
            name: `Project ${key}`,
        }));
        return { status: 200, body };
    }
    const [api] = await startJsonApi(handle, { port });
    return { ...api, token: TOKEN, email: isCloud ? EMAIL : undefined, issues };
}
