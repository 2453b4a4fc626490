import type { MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { Http, HttpResponse, NextPage } from '@millrace/http';
import { catchError, defer, mergeMap, type Observable } from 'rxjs';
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

function projectsCodec(): c.DirectCodec<JiraProject[]> {
  return c.array(
    c.object<JiraProject>('JiraProject', { id: c.string, key: c.string, name: c.string }),
  );
}

function pageCodec(): c.DirectCodec<Page> {
  const page = c.object<Page>('page', {
    values: projectsCodec(),
    isLast: c.optional(c.boolean),
    nextPage: c.optional(c.string),
  });
  // Jira gives a bare list wherever it does not page.
  return c.codec('page', (input) => page.read(Array.isArray(input) ? { values: input } : input));
}

/** Jira's `nextPage` URL is not followed: behind OAuth it may name a host that our token is not for. */
function nextPage({ url, body }: HttpResponse<Page>): NextPage | undefined {
  const isLast = body.isLast ?? !body.nextPage;
  if (isLast) return undefined;
  const startAt = Number(new URL(url).searchParams.get('startAt'));
  return { query: { startAt: startAt + body.values.length } };
}

/** Cloud has deprecated the plain list in favour of a paged search, which Data Center lacks. */
export function listProjects(http: Http, deployment: JiraDeployment): Observable<JiraProject> {
  const plainList$ = http
    .request({ url: '/rest/api/2/project', codec: projectsCodec() })
    .pipe(mergeMap(({ body }) => body));
  if (deployment === 'data-center') return plainList$;

  const query = { startAt: 0, maxResults: PAGE_SIZE };
  const search = { url: '/rest/api/2/project/search', query, codec: pageCodec() };
  const pages$ = http.paginate(search, { next: nextPage });
  return defer(() => {
    let hasFirstPage = false;
    return pages$.pipe(
      mergeMap(({ body }) => {
        hasFirstPage = true;
        return body.values;
      }),
      catchError((error: MillraceError) => {
        // A Data Center that is given a user's `email` is taken for Cloud, and has no search.
        if (error.status === 404 && !hasFirstPage) return plainList$;
        throw error;
      }),
    );
  });
}
