import type { MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { Http, HttpResponse, NextPage } from '@millrace/http';
import { catchError, defer, mergeMap, type Observable, tap } from 'rxjs';
import type { JiraDeployment } from './issue-fields.js';

export interface JiraProject {
  readonly id: string;
  readonly key: string;
  readonly name: string;
  readonly [field: string]: unknown;
}

interface Page {
  readonly values: JiraProject[];
  readonly isLast?: boolean | undefined;
  readonly nextPage?: string | undefined;
}

const PAGE_SIZE = 100;

/** Counts for itself: behind an OAuth gateway, `nextPage` may name a host that our token is not for. */
function nextPage({ url, body }: HttpResponse<Page>): NextPage | undefined {
  if (body.isLast ?? !body.nextPage) return undefined;
  const startAt = Number(new URL(url).searchParams.get('startAt'));
  return { query: { startAt: startAt + body.values.length } };
}

/** Cloud has deprecated the plain list in favour of a paged search, which Data Center lacks. */
export function listProjects(http: Http, deployment: JiraDeployment): Observable<JiraProject> {
  const projects = c.array(
    c.object<JiraProject>('JiraProject', { id: c.string, key: c.string, name: c.string }),
  );
  const listed$ = http
    .request({ url: '/rest/api/2/project', codec: projects })
    .pipe(mergeMap(({ body }) => body));
  if (deployment === 'data-center') return listed$;

  const page = c.object<Page>('page', {
    values: projects,
    isLast: c.optional(c.boolean),
    nextPage: c.optional(c.string),
  });
  // Jira gives a bare list wherever it does not page.
  const codec = c.codec('page', (input) =>
    page.read(Array.isArray(input) ? { values: input } : input),
  );
  const query = { startAt: 0, maxResults: PAGE_SIZE };
  const pages$ = http.paginate(
    { url: '/rest/api/2/project/search', query, codec },
    { next: nextPage },
  );
  return defer(() => {
    let hasBegun = false;
    return pages$.pipe(
      tap(() => (hasBegun = true)),
      mergeMap(({ body }) => body.values),
      catchError((error: MillraceError) => {
        // A Data Center that is given a user's `email` is taken for Cloud.
        if (error.status === 404 && !hasBegun) return listed$;
        throw error;
      }),
    );
  });
}
