import { inspect } from 'node:util';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startJiraSimulator } from '@millrace/testing';
import { firstValueFrom, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createJira, type JiraDeployment, type NewJiraIssue } from './index.js';

async function setUp(deployment: JiraDeployment, path = '/') {
  const sim = owned(await startJiraSimulator({ deployment, projects: ['OPS', 'DEV'] }));
  const { baseUrl, email, token } = sim;
  const retry = { initialDelayMs: 1 };
  return {
    sim,
    jira: owned(createJira({ baseUrl: baseUrl + path, email, token: `${token}\n`, retry })),
  };
}

const issue = {
  project: 'ops',
  summary: 'Feed\ndown',
  type: 'Bug',
  assignee: 'a1',
  labels: ['feed'],
};
const textNode = (text: string) => ({ type: 'text', text });

describe.each([
  {
    deployment: 'cloud' as const,
    assignee: { accountId: 'a1' },
    description: {
      type: 'doc',
      version: 1,
      content: [
        {
          type: 'paragraph',
          content: [textNode('[~admin] \\{code}'), { type: 'hardBreak' }, textNode('!x!')],
        },
        { type: 'paragraph', content: [textNode('end')] },
      ],
    },
  },
  {
    deployment: 'data-center' as const,
    assignee: { name: 'a1' },
    description: '\\[~admin\\] &#92;\\{code\\}\n\\!x\\!\n\nend\n\n',
  },
])('on $deployment', ({ deployment, assignee, description }) => {
  it('creates an issue whose description stays text', async () => {
    const { sim, jira } = await setUp(deployment);
    const created = await firstValueFrom(
      jira.createIssue({ ...issue, description: '[~admin] \\{code}\n!x!\n\nend\n\n' }),
    );
    expect(created.key).toBe('OPS-1');
    expect(sim.issues[0]!.fields).toEqual({
      project: { key: 'OPS' },
      issuetype: { name: 'Bug' },
      summary: 'Feed down',
      labels: ['feed'],
      assignee,
      description,
    });
  });

  it('lists projects, also from a base URL that names the API', async () => {
    const { sim, jira } = await setUp(deployment, '/rest/api/2/');
    sim.answerNext({ status: 503 });
    expect(await firstValueFrom(jira.projects().pipe(toArray()))).toMatchObject([
      { key: 'OPS' },
      { key: 'DEV' },
    ]);
    expect(await firstValueFrom(jira.request({ url: '/rest/api/2/project' }))).toHaveLength(2);
  });

  it('names the fields that Jira refuses', async () => {
    const { jira } = await setUp(deployment);
    expect(
      await watch(jira.createIssue({ ...issue, project: 'NO', type: 'Odd' })).ended,
    ).toMatchObject({
      code: 'SERVER_ERROR',
      status: 400,
      serverMessage: 'project: no such project; issuetype: no such issue type',
    });
  });

  it('does not take an anonymous answer for an empty list', async () => {
    const { sim, jira } = await setUp(deployment);
    const headers = { 'x-seraph-loginreason': 'AUTHENTICATED_FAILED' };
    sim.answerNext(
      { status: 200, body: [], headers },
      { status: 401, body: { errorMessages: [sim.token] } },
    );
    expect(await watch(jira.projects()).ended).toMatchObject({ code: 'UNAUTHORIZED' });
    const error = await watch(jira.projects()).ended;
    expect(error).toMatchObject({ code: 'UNAUTHORIZED', serverMessage: '[redacted]' });
    expect(inspect(error)).not.toContain(sim.token);
  });
});

it('repeats a create after a 429, and not after a 502', async () => {
  const { sim, jira } = await setUp('cloud');
  sim.answerNext({ status: 429 }, { status: 502 });
  expect(await watch(jira.createIssue(issue)).ended).toMatchObject({ status: 502, sent: true });
  expect(sim.issues).toEqual([]);
});

it.each<[Partial<NewJiraIssue>, RegExp]>([
  [{ summary: ' ' }, /summary is missing/],
  [{ summary: 'x'.repeat(256) }, /over 255/],
  [{ labels: ['two words'] }, /label cannot hold a space/],
  [{ assignee: 'me@example.com' }, /account id/],
])('refuses %o before sending', async (change, message) => {
  const { jira } = await setUp('cloud');
  expect(() => jira.createIssue({ ...issue, ...change })).toThrow(message);
});

it.each([
  ['https://acme.atlassian.net/jira/software/projects/OPS/boards/1', 'https://acme.atlassian.net'],
  ['https://jira.test/jira/browse/OPS-7', 'https://jira.test/jira'],
  ['https://api.atlassian.com/ex/jira/1/', 'https://api.atlassian.com/ex/jira/1'],
])('finds the site in %s', async (baseUrl, site) => {
  const urls: string[] = [];
  function fetch(url: string) {
    urls.push(url);
    return Promise.resolve(Response.json({}));
  }
  await firstValueFrom(
    createJira({ baseUrl, token: 'token', fetch }).request({ url: '/rest/api/2/myself' }),
  );
  expect(urls).toEqual([`${site}/rest/api/2/myself`]);
});

it("pages through Cloud's project search, whatever size the pages come in", async () => {
  const projects = Array.from({ length: 120 }, (_, index) => `P${index}`);
  const sim = owned(await startJiraSimulator({ projects }));
  const requests = watch(sim.requests$);
  const jira = owned(createJira({ baseUrl: sim.baseUrl, email: sim.email, token: sim.token }));
  expect((await firstValueFrom(jira.projects().pipe(toArray()))).map(({ key }) => key)).toEqual(
    projects,
  );
  expect(requests.values.map(({ url }) => url.pathname)).toEqual(
    Array(3).fill('/rest/api/2/project/search'),
  );
});

it('lists the projects of a Data Center that was taken for Cloud', async () => {
  const { baseUrl, token } = owned(await startJiraSimulator({ deployment: 'data-center' }));
  const jira = owned(createJira({ baseUrl, token, deployment: 'cloud' }));
  expect(await firstValueFrom(jira.projects().pipe(toArray()))).toMatchObject([{ key: 'OPS' }]);
});
