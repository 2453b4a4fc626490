import { invalidArgument } from '@millrace/core/internal';
import { requireOptions, requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { type Auth, createHttp, type HttpRequest, type HttpSettings } from '@millrace/http';
import { map, type Observable } from 'rxjs';
import { checkReply } from './failures.js';
import { issueFields, type JiraDeployment, type NewJiraIssue } from './issue-fields.js';
import { type JiraProject, listProjects } from './projects.js';

export interface JiraOptions extends HttpSettings {
  /** Such as `https://acme.atlassian.net`, or a Data Center address with its context path. */
  readonly baseUrl: string;
  /** An API token with `email`; alone, a personal access token or an OAuth token. */
  readonly token: string;
  /** The account that a Cloud API token belongs to. */
  readonly email?: string | undefined;
  /** Default: `'cloud'` with `email` or on an Atlassian host, and otherwise `'data-center'`. */
  readonly deployment?: JiraDeployment | undefined;
}

export interface JiraIssue {
  readonly id: string;
  /** Such as `OPS-7`. */
  readonly key: string;
  /** Its address in the API. */
  readonly self: string;
}

/** Each member is cold: sent on subscribe, aborted on unsubscribe. */
export interface Jira {
  /** Any REST call, such as `{ url: '/rest/api/2/myself' }`. Emits the body of its reply. */
  readonly request: <T = unknown>(request: HttpRequest<T>) => Observable<T>;
  /** Each project that the account can see. */
  readonly projects: () => Observable<JiraProject>;
  readonly createIssue: (issue: NewJiraIssue) => Observable<JiraIssue>;
  /** Final: fails unanswered requests with `CLOSED`. */
  readonly close: () => void;
}

const CLOUD_HOST = /^https:\/\/([\w-]+\.atlassian\.net|api\.atlassian\.com)(\/|$)/i;
const CLOUD_SITE = /^https:\/\/[\w-]+\.atlassian\.net(?=\/)/i;
/** A path such as `/rest/api/2` or `/browse/OPS-7` at the end of a URL. */
const API_OR_ISSUE_PATH = /(?<!\/)\/(rest\/api(\/\w+)?|browse\/[\w-]+)\/*$/;

/** Finds the site's own address in that of its API, an issue or a Cloud board, as people paste. */
function siteOf(url: string): string {
  return CLOUD_SITE.exec(url)?.[0] ?? url.replace(API_OR_ISSUE_PATH, '');
}

function deploymentOf({ deployment, email }: JiraOptions, site: string): JiraDeployment {
  const looksLikeCloud = email !== undefined || CLOUD_HOST.test(site);
  const chosen = deployment ?? (looksLikeCloud ? 'cloud' : 'data-center');
  if (!['cloud', 'data-center'].includes(chosen)) {
    throw invalidArgument("deployment must be 'cloud' or 'data-center'");
  }
  return chosen;
}

function authOf({ email, token }: JiraOptions): Auth {
  const secret = requireText('token', token);
  if (email === undefined) return { bearer: secret };
  return { username: requireText('email', email), password: secret };
}

/** A client of Jira Cloud or Data Center. It does no I/O until a request is subscribed to. */
export function createJira(given: JiraOptions): Jira {
  requireOptions(given, 'baseUrl, token');
  const baseUrl = siteOf(requireText('baseUrl', given.baseUrl));
  const auth = authOf(given);
  const deployment = deploymentOf(given, baseUrl);
  const headers = { accept: 'application/json' };
  const http = createHttp({ ...given, baseUrl, headers, auth, check: checkReply });
  const request: Jira['request'] = (spec) => http.request(spec).pipe(map(({ body }) => body));
  // Version 3, which takes a description as a document and not as markup, exists only on Cloud.
  const issueUrl = deployment === 'cloud' ? '/rest/api/3/issue' : '/rest/api/2/issue';
  const codec = c.object<JiraIssue>('JiraIssue', { id: c.string, key: c.string, self: c.string });

  return {
    request,
    close: http.close,
    projects: () => listProjects(http, deployment),
    createIssue: (issue) =>
      request({ url: issueUrl, body: { fields: issueFields(issue, deployment) }, codec }),
  };
}
