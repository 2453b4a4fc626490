import type { IncomingMessage, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { json } from 'node:stream/consumers';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import { firstValueFrom, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createGitHub } from './index.js';

const OWNER = 'octokit-fixture-org';
const load = createRequire(import.meta.url);

/** Serves a scenario's first `count` replies, and checks the requests against the recorded ones. */
async function replay(scenario: string, count: number) {
  const file = `@octokit/fixtures/scenarios/api.github.com/${scenario}/normalized-fixture.json`;
  const entries: any[] = load(file).slice(0, count);
  const received: unknown[] = [];

  async function answer(request: IncomingMessage, response: ServerResponse) {
    const body = await json(request).catch(() => '');
    const entry = entries[received.length];
    received.push([request.method, request.url, body, request.headers.authorization]);
    // The body is written anew, so its recorded length no longer holds.
    const { 'content-length': recordedLength, ...headers } = entry.headers;
    // Links and redirects must lead back to this server.
    const rebased = JSON.stringify(headers).replaceAll('https://api.github.com', server.baseUrl);
    response.writeHead(entry.status, JSON.parse(rebased)).end(JSON.stringify(entry.response));
  }

  const server = owned(
    await startServer({ onRequest: (request, response) => void answer(request, response) }),
  );
  const writeRate = { count: 10, perMs: 1 };
  const github = owned(createGitHub({ baseUrl: server.baseUrl, token: 'recorded', writeRate }));
  const expected = entries.map(({ method, path, body }) => [
    method.toUpperCase(),
    path,
    body,
    'Bearer recorded',
  ]);
  return { github, entries, expectSameRequests: () => expect(received).toEqual(expected) };
}

describe('the recordings in @octokit/fixtures', () => {
  it('get a repository', async () => {
    const { github, entries, expectSameRequests } = await replay('get-repository', 1);
    expect(await firstValueFrom(github.repository(`${OWNER}/hello-world`))).toEqual(
      entries[0].response,
    );
    expectSameRequests();
  });

  it('page through issues', async () => {
    const { github, expectSameRequests } = await replay('paginate-issues', 5);
    const issues$ = github.issues(`${OWNER}/paginate-issues`, { per_page: 3 });
    const issues = await firstValueFrom(issues$.pipe(toArray()));
    expect(issues.map(({ number }) => number)).toEqual(
      Array.from({ length: 13 }, (_, index) => 13 - index),
    );
    expectSameRequests();
  });

  it('create an issue', async () => {
    const { github, entries, expectSameRequests } = await replay('add-labels-to-issue', 1);
    const created$ = github.createIssue(`${OWNER}/add-labels-to-issue`, {
      title: 'Issue without a label',
    });
    expect(await firstValueFrom(created$)).toEqual(entries[0].response);
    expectSameRequests();
  });

  it('explain a 422', async () => {
    const { github, entries, expectSameRequests } = await replay('errors', 1);
    const body = { name: 'foo', color: 'invalid' };
    expect(
      await watch(github.request({ url: `/repos/${OWNER}/errors/labels`, body })).ended,
    ).toMatchObject({
      code: 'SERVER_ERROR',
      status: 422,
      serverMessage: 'Validation Failed (color: invalid)',
      data: entries[0].response,
    });
    expectSameRequests();
  });

  it('follow a rename, by 301 and by 307', async () => {
    const { github, expectSameRequests } = await replay('rename-repository', 5);
    const name = 'rename-repository-newname';
    const patch = (body: object) =>
      firstValueFrom(
        github.request({ method: 'PATCH', url: `/repos/${OWNER}/rename-repository`, body }),
      );
    await patch({ name });
    expect(await firstValueFrom(github.repository(`${OWNER}/rename-repository`))).toMatchObject({
      name,
    });
    expect(await patch({ name, description: 'test description' })).toMatchObject({
      description: 'test description',
    });
    expectSameRequests();
  });
});
