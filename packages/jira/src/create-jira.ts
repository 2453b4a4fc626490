import { MillraceError } from '@millrace/core';
import { requireOptions, requireText } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { createHttp, type HttpRequest, type HttpSettings } from '@millrace/http';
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

/** People paste the address of the API, an issue or a Cloud board. */
function siteOf(url: string): string {
  const cloudSite = /^https:\/\/[\w-]+\.atlassian\.net(?=\/)/i.exec(url)?.[0];
  return cloudSite ?? url.replace(/(?<!\/)\/(rest\/api(\/\w+)?|browse\/[\w-]+)\/*$/, '');
}

/** A client of Jira Cloud or Data Center. It does no I/O until a request is subscribed to. */
export function createJira(given: JiraOptions): Jira {
  requireOptions(given, 'baseUrl, token');
  const { email, token, deployment, ...options } = given;
  const baseUrl = siteOf(requireText('baseUrl', options.baseUrl));
  const secret = requireText('token', token);
  const kind =
    deployment ?? (email !== undefined || CLOUD_HOST.test(baseUrl) ? 'cloud' : 'data-center');
  if (!['cloud', 'data-center'].includes(kind)) {
    throw new MillraceError('INVALID_ARGUMENT', "deployment must be 'cloud' or 'data-center'");
  }
  const http = createHttp({
    ...options,
    baseUrl,
    headers: { accept: 'application/json' },
    auth:
      email === undefined
        ? { bearer: secret }
        : { username: requireText('email', email), password: secret },
    check: checkReply,
  });
  const request: Jira['request'] = (spec) => http.request(spec).pipe(map(({ body }) => body));
  const created = c.object<JiraIssue>('JiraIssue', { id: c.string, key: c.string, self: c.string });

  return {
    request,
    close: http.close,
    projects: () => listProjects(http, kind),
    createIssue: (issue) =>
      request({
        url: `/rest/api/${kind === 'cloud' ? 3 : 2}/issue`,
        body: { fields: issueFields(issue, kind) },
        codec: created,
      }),
  };
}
