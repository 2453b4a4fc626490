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
const API_PATH = /^\/rest\/api\/([23])\/([\w/]+)$/;
const MAX_PAGE_SIZE = 50;
const ISSUE_TYPES = ['Task', 'Bug', 'Story', 'Subtask'];

const refuse = (status: number, errorMessages: string[], errors = {}): ApiAnswer => ({
  status,
  body: { errorMessages, errors },
});

const member = (holder: unknown, name: string): unknown => (holder as Fields | undefined)?.[name];

/** Whether this is a node of the Atlassian Document Format, in which no text may be empty. */
function isDocumentNode(node: unknown): boolean {
  const { type, text, content = [] } = (node ?? {}) as Fields;
  if (type === 'text') return typeof text === 'string' && text !== '';
  return typeof type === 'string' && Array.isArray(content) && content.every(isDocumentNode);
}

/** Version 2 of the API takes a description as plain text, and version 3 as a document. */
function fitsVersion(description: unknown, version: string): boolean {
  if (version === '2') return typeof description === 'string';
  return (
    member(description, 'type') === 'doc' &&
    member(description, 'version') === 1 &&
    isDocumentNode(description)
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

  /** What is wrong with a new issue, by the name of each field at fault. */
  function fieldErrors(fields: Fields, version: string): Record<string, string> {
    const { project, summary, issuetype, description, assignee } = fields;
    const assigneeField = isCloud ? 'accountId' : 'name';
    const errors: Record<string, string> = {};
    if (!projects.includes(member(project, 'key') as string)) errors.project = 'no such project';
    if (!summary) errors.summary = 'a summary is required';
    if (!ISSUE_TYPES.includes(member(issuetype, 'name') as string)) {
      errors.issuetype = 'no such issue type';
    }
    if (description && !fitsVersion(description, version)) {
      errors.description = `not in the form of v${version}`;
    }
    if (assignee && !member(assignee, assigneeField)) errors.assignee = `expected ${assigneeField}`;
    return errors;
  }

  function createIssue({ text, headers, url }: ApiRequest, version: string): ApiAnswer {
    if (!headers['content-type']?.startsWith('application/json')) return { status: 415 };
    const fields = (readFields(text)?.fields ?? {}) as Fields;
    const errors = fieldErrors(fields, version);
    if (Object.keys(errors).length) return refuse(400, [], errors);
    const number = issues.length + 1;
    const key = `${member(fields.project, 'key') as string}-${number}`;
    const id = String(10_000 + number);
    issues.push({ key, fields });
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
    const [, version = '', resource = ''] = API_PATH.exec(request.url.pathname) ?? [];
    // Only Cloud has version 3.
    if (version === '3' && !isCloud) return refuse(404, ['No such resource']);
    const route = `${request.method} ${resource}`;
    if (route === 'POST issue') return createIssue(request, version);
    if (route === 'GET project/search' && isCloud) return searchProjects(request.url);
    if (route === 'GET project') return { status: 200, body: listed };
    return refuse(404, ['No such resource']);
  }

  const { api } = await startJsonApi(handle, { port });
  return { ...api, token: TOKEN, email: isCloud ? EMAIL : undefined, issues };
}
