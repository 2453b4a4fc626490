import { readFields, startJsonApi, } from '../json-api.js';
import { page } from './pages.js';
const TOKEN = 'ghp_simulated';
const BY_ID = '/repositories/1';
const MAX_EVENTS = 300;
const refuse = (status, message, errors) => ({
    status,
    body: { message, errors, documentation_url: 'https://docs.github.com/rest' },
});
const namesIn = (list) => (Array.isArray(list) ? list.map(String) : []);
/** One public repository with its issues and events. */
export async function startGitHubSimulator(options = {}) {
    const { repository = 'acme/ops', pollIntervalMs = 60_000, pushAccess = true, port } = options;
    const [login, name] = repository.split('/');
    const issues = [];
    const events = [];
    let eventCount = 0;
    function createIssue({ text, headers, url }) {
        if (!headers.authorization)
            return refuse(401, 'Requires authentication');
        const fields = readFields(text);
        if (!fields)
            return refuse(400, 'Problems parsing JSON');
        const { title, body } = fields;
        if (typeof title !== 'string' || !title) {
            return refuse(422, 'Validation Failed', [
                { resource: 'Issue', field: 'title', code: 'missing_field' },
            ]);
        }
        const number = issues.length + 1;
        const issue = {
            ...{ number, title, state: 'open', body: typeof body === 'string' ? body : null },
            html_url: `${url.origin}/${repository}/issues/${number}`,
            labels: namesIn(pushAccess && fields.labels).map((name) => ({ name })),
            assignees: namesIn(pushAccess && fields.assignees).map((login) => ({ login })),
        };
        issues.push(issue);
        return { status: 201, body: issue, headers: { location: `${url.href}/${number}` } };
    }
    function handle(request) {
        const { method, url, headers } = request;
        if (!headers['user-agent'])
            return refuse(403, 'A User-Agent header is required');
        if (![undefined, `Bearer ${TOKEN}`, `token ${TOKEN}`].includes(headers.authorization)) {
            return refuse(401, 'Bad credentials');
        }
        const path = url.pathname.toLowerCase().replace(`/repos/${repository.toLowerCase()}`, BY_ID);
        switch (`${method} ${path}`) {
            case `GET ${BY_ID}`: {
                const html_url = `${url.origin}/${repository}`;
                const details = { owner: { login }, private: false, html_url, description: null };
                return { status: 200, body: { id: 1, name, full_name: repository, ...details } };
            }
            case `POST ${BY_ID}/issues`:
                return createIssue(request);
            case `GET ${BY_ID}/issues`:
                return page(request, path, issues.toReversed());
            case `GET ${BY_ID}/events`: {
                const answer = page(request, path, events);
                const interval = { 'x-poll-interval': String(pollIntervalMs / 1000) };
                return { ...answer, headers: { ...answer.headers, ...interval } };
            }
            default:
                return refuse(404, 'Not Found');
        }
    }
    const [api] = await startJsonApi(handle, { port });
    return {
        ...{ ...api, token: TOKEN, repository, issues },
        addEvent(type, behind = 0) {
            const id = String(++eventCount);
            const created_at = new Date().toISOString();
            events.splice(behind, 0, { id, type, created_at, repo: { name: repository }, payload: {} });
            events.splice(MAX_EVENTS);
            return id;
        },
    };
}
