import { MillraceError, requireText } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { createHttp } from '@millrace/http';
import { map, mergeAll } from 'rxjs';
import { checkReply } from './failures.js';
import { issueFields } from './issue-fields.js';
const CLOUD_HOST = /^https:\/\/([\w-]+\.atlassian\.net|api\.atlassian\.com)(\/|$)/i;
export function createJira({ email, token, deployment, ...options }) {
    const baseUrl = requireText('baseUrl', options.baseUrl).replace(/\/rest\/api(\/\w+)?\/*$/, '');
    const secret = requireText('token', token);
    const kind = deployment ?? (email !== undefined || CLOUD_HOST.test(baseUrl) ? 'cloud' : 'data-center');
    if (!['cloud', 'data-center'].includes(kind)) {
        throw new MillraceError('INVALID_ARGUMENT', "deployment must be 'cloud' or 'data-center'");
    }
    const http = createHttp({
        ...options,
        baseUrl,
        headers: { accept: 'application/json' },
        auth: email === undefined
            ? { bearer: secret }
            : { username: requireText('email', email), password: secret },
        check: checkReply,
    });
    const request = (spec) => http.request(spec).pipe(map(({ body }) => body));
    const project = c.object('JiraProject', {
        id: c.string,
        key: c.string,
        name: c.string,
    });
    const created = c.object('JiraIssue', { id: c.string, key: c.string, self: c.string });
    return {
        request,
        close: http.close,
        projects: () => request({ url: '/rest/api/2/project', codec: c.array(project) }).pipe(mergeAll()),
        createIssue: (issue) => request({
            url: `/rest/api/${kind === 'cloud' ? 3 : 2}/issue`,
            body: { fields: issueFields(issue, kind) },
            codec: created,
        }),
    };
}
