import * as c from '@millrace/core/codecs';
import type { Http, HttpResponse, NextPage } from '@millrace/http';
import { mergeMap, type Observable } from 'rxjs';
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
  if (deployment === 'data-center') {
    return http
      .request({ url: '/rest/api/2/project', codec: projects })
      .pipe(mergeMap(({ body }) => body));
  }
  const codec = c.object<Page>('page', {
    values: projects,
    isLast: c.optional(c.boolean),
    nextPage: c.optional(c.string),
  });
  const query = { startAt: 0, maxResults: PAGE_SIZE };
  return http
    .paginate({ url: '/rest/api/3/project/search', query, codec }, { next: nextPage })
    .pipe(mergeMap(({ body }) => body.values));
}
