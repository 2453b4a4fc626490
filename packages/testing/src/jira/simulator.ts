import {
  type ApiAnswer,
  type ApiRequest,
  type ApiSimulator,
  type Fields,
  readFields,
  startJsonApi,
} from '../json-api.js';

export interface JiraSimulatorOptions {
  /** Default `'cloud'`. */
  readonly deployment?: 'cloud' | 'data-center' | undefined;
  /** Project keys. Default `OPS`. */
  readonly projects?: readonly string[] | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

export interface SimulatedJiraIssue {
  readonly key: string;
  /** As they were sent. */
  readonly fields: Readonly<Record<string, unknown>>;
}

export interface JiraSimulator extends ApiSimulator {
  readonly token: string;
  /** On Cloud only. */
  readonly email: string | undefined;
  /** Oldest first. */
  readonly issues: readonly SimulatedJiraIssue[];
}

const TOKEN = 'simulated-jira-token';
const EMAIL = 'alerts@example.com';
const MAX_PAGE_SIZE = 50;
const ISSUE_TYPES = ['Task', 'Bug', 'Story', 'Subtask'];

const refuse = (status: number, errorMessages: string[], errors = {}): ApiAnswer => ({
  status,
  body: { errorMessages, errors },
});

const member = (holder: unknown, name: string): unknown => (holder as Fields | undefined)?.[name];

function isNode(node: unknown): boolean {
  const [type, text, content = []] = ['type', 'text', 'content'].map((name) => member(node, name));
  if (type === 'text') return typeof text === 'string' && text !== '';
  return typeof type === 'string' && Array.isArray(content) && content.every(isNode);
}

function fitsVersion(description: unknown, version: string): boolean {
  if (version === '2') return typeof description === 'string';
  return (
    member(description, 'type') === 'doc' &&
    member(description, 'version') === 1 &&
    isNode(description)
  );
}

/** Jira's project list and issue creation, as Cloud or Data Center has them. */
export async function startJiraSimulator(
  options: JiraSimulatorOptions = {},
): Promise<JiraSimulator> {
  const { deployment = 'cloud', projects = ['OPS'], port } = options;
  const isCloud = deployment === 'cloud';
  const credential = isCloud ? `Basic ${btoa(`${EMAIL}:${TOKEN}`)}` : `Bearer ${TOKEN}`;
  const issues: SimulatedJiraIssue[] = [];
  const listed = projects.map((key, index) => ({
    id: String(index + 1),
    key,
    name: `Project ${key}`,
  }));

  function createIssue({ text, headers, url }: ApiRequest, version: string): ApiAnswer {
    if (!headers['content-type']?.startsWith('application/json')) return { status: 415 };
    const fields = (readFields(text)?.fields ?? {}) as Fields;
    const { summary, description, assignee, issuetype } = fields;
    const project = member(fields.project, 'key') as string;
    const assigneeField = isCloud ? 'accountId' : 'name';
    const faults = Object.entries({
      project: !projects.includes(project) && 'no such project',
      summary: !summary && 'a summary is required',
      issuetype: !ISSUE_TYPES.includes(member(issuetype, 'name') as string) && 'no such issue type',
      description:
        !!description && !fitsVersion(description, version) && `not in the form of v${version}`,
      assignee: !!assignee && !member(assignee, assigneeField) && `expected ${assigneeField}`,
    }).filter(([, fault]) => fault);
    if (faults.length) return refuse(400, [], Object.fromEntries(faults));
    const key = `${project}-${issues.length + 1}`;
    const id = String(10_000 + issues.push({ key, fields }));
    return { status: 201, body: { id, key, self: `${url.href}/${id}` } };
  }

  function searchProjects(url: URL): ApiAnswer {
    const startAt = Number(url.searchParams.get('startAt'));
    const asked = Number(url.searchParams.get('maxResults') ?? MAX_PAGE_SIZE);
    const maxResults = Math.min(asked, MAX_PAGE_SIZE);
    const end = startAt + maxResults;
    const isLast = end >= listed.length;
    const next = new URL(url);
    next.searchParams.set('startAt', String(end));
    const nextPage = isLast ? undefined : next.href;
    const values = listed.slice(startAt, end);
    return {
      status: 200,
      body: { startAt, maxResults, total: listed.length, isLast, nextPage, values },
    };
  }

  function handle(request: ApiRequest): ApiAnswer {
    if (request.headers.authorization !== credential) return refuse(401, ['Not authenticated']);
    const [, version = '', resource] =
      /^\/rest\/api\/([23])\/([\w/]+)$/.exec(request.url.pathname) ?? [];
    const route = version === '3' && !isCloud ? '' : `${request.method} ${resource ?? ''}`;
    if (route === 'POST issue') return createIssue(request, version);
    if (route === 'GET project/search' && isCloud) return searchProjects(request.url);
    if (route === 'GET project') return { status: 200, body: listed };
    return refuse(404, ['No such resource']);
  }

  const [api] = await startJsonApi(handle, { port });
  return { ...api, token: TOKEN, email: isCloud ? EMAIL : undefined, issues };
}
