import {
  type ApiAnswer,
  type ApiRequest,
  type ApiSimulator,
  readFields,
  startJsonApi,
} from '../json-api.js';
import { page } from './pages.js';

export interface GitHubSimulatorOptions {
  /** The one repository there is. Default `acme/ops`. */
  readonly repository?: string | undefined;
  /** What `X-Poll-Interval` asks for. Default 60,000. */
  readonly pollIntervalMs?: number | undefined;
  /** Without it, labels and assignees are left out silently. Default `true`. */
  readonly pushAccess?: boolean | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

export interface SimulatedGitHubIssue {
  readonly number: number;
  readonly title: string;
  readonly body: string | null;
  readonly state: string;
  readonly html_url: string;
  readonly labels: readonly { readonly name: string }[];
  readonly assignees: readonly { readonly login: string }[];
}

export interface GitHubSimulator extends ApiSimulator {
  readonly token: string;
  readonly repository: string;
  /** Oldest first. */
  readonly issues: readonly SimulatedGitHubIssue[];
  /** Lists a new event, below `behind` others if it is to be a late one, and gives its id. */
  readonly addEvent: (type: string, behind?: number) => string;
}

const TOKEN = 'ghp_simulated';
/**
 * GitHub serves a repository under its id as well as its name, and its `Link` headers use the id.
 */
const BY_ID = '/repositories/1';
const MAX_EVENTS = 300;

const refuse = (status: number, message: string, errors?: object[]): ApiAnswer => ({
  status,
  body: { message, errors, documentation_url: 'https://docs.github.com/rest' },
});

const namesIn = (list: unknown): string[] => (Array.isArray(list) ? list.map(String) : []);

/** One public repository with its issues and events. */
export async function startGitHubSimulator(
  options: GitHubSimulatorOptions = {},
): Promise<GitHubSimulator> {
  const { repository = 'acme/ops', pollIntervalMs = 60_000, pushAccess = true, port } = options;
  const [login, name] = repository.split('/');
  const issues: SimulatedGitHubIssue[] = [];
  /** Newest first, as GitHub lists them. */
  const events: object[] = [];
  let eventCount = 0;

  function createIssue({ text, headers, url }: ApiRequest): ApiAnswer {
    if (!headers.authorization) return refuse(401, 'Requires authentication');
    const fields = readFields(text);
    if (!fields) return refuse(400, 'Problems parsing JSON');
    const { title, body } = fields;
    if (typeof title !== 'string' || !title) {
      return refuse(422, 'Validation Failed', [
        { resource: 'Issue', field: 'title', code: 'missing_field' },
      ]);
    }
    const number = issues.length + 1;
    const issue = {
      number,
      title,
      state: 'open',
      body: typeof body === 'string' ? body : null,
      html_url: `${url.origin}/${repository}/issues/${number}`,
      labels: pushAccess ? namesIn(fields.labels).map((name) => ({ name })) : [],
      assignees: pushAccess ? namesIn(fields.assignees).map((login) => ({ login })) : [],
    };
    issues.push(issue);
    return { status: 201, body: issue, headers: { location: `${url.href}/${number}` } };
  }

  function handle(request: ApiRequest): ApiAnswer {
    const { method, url, headers } = request;
    if (!headers['user-agent']) return refuse(403, 'A User-Agent header is required');
    // The repository is public, so a request may have no token, but not a wrong one.
    const accepted = [undefined, `Bearer ${TOKEN}`, `token ${TOKEN}`];
    if (!accepted.includes(headers.authorization)) return refuse(401, 'Bad credentials');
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

  const { api } = await startJsonApi(handle, { port });
  return {
    ...api,
    token: TOKEN,
    repository,
    issues,
    addEvent(type, behind = 0) {
      eventCount++;
      const id = String(eventCount);
      const created_at = new Date().toISOString();
      events.splice(behind, 0, { id, type, created_at, repo: { name: repository }, payload: {} });
      events.splice(MAX_EVENTS);
      return id;
    },
  };
}
