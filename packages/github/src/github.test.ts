import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { type GitHubSimulatorOptions, startGitHubSimulator } from '@millrace/testing';
import { firstValueFrom, map, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createGitHub, type GitHubEventOptions, type GitHubOptions } from './index.js';

async function setUp(options: GitHubOptions = {}, settings: GitHubSimulatorOptions = {}) {
  const sim = owned(await startGitHubSimulator({ pollIntervalMs: 20, ...settings }));
  const { baseUrl, token } = sim;
  const github = owned(createGitHub({ baseUrl, token, retry: { initialDelayMs: 1 }, ...options }));
  const requests = watch(sim.requests$);
  return {
    sim,
    github,
    requests,
    notices: watch(github.notices$),
    /** Adds events, and gives their ids. */
    addEvents: (count: number) => Array.from({ length: count }, () => sim.addEvent('PushEvent')),
    follow: (options?: GitHubEventOptions) =>
      watch(github.events(sim.repository, { intervalMs: 1, ...options }).pipe(map(({ id }) => id))),
    /** Resolves once a poll has found nothing new. */
    settled: () => requests.until((all) => all.at(-1)?.status === 304),
  };
}

describe('requests', () => {
  it.each(['Acme/Ops\n', 'https://github.com/acme/ops/', 'git@github.com:acme/ops.git'])(
    'find the repository that is written as %j',
    async (name) => {
      const { github } = await setUp();
      expect(await firstValueFrom(github.repository(name))).toMatchObject({
        full_name: 'acme/ops',
      });
    },
  );

  it('take a 204 for an empty list, but not a 200 with no body', async () => {
    const { sim, github } = await setUp();
    sim.answerNext({ status: 204 }, { status: 200 });
    const contributors$ = github.list('/repos/acme/ops/contributors');
    expect(await firstValueFrom(contributors$.pipe(toArray()))).toEqual([]);
    expect(await watch(contributors$).ended).toMatchObject({ code: 'DECODE_FAILED' });
  });

  it('take a 204 for no events so far', async () => {
    const { sim, addEvents, follow } = await setUp();
    sim.answerNext({ status: 204 });
    const ids = addEvents(1);
    expect(await follow().count(1)).toEqual(ids);
  });

  it('name a malformed repository, a missing token and a hidden repository', async () => {
    const { github } = await setUp({ token: undefined });
    for (const name of ['ops', 'acme/ops/issues', 'acme/..', 'acme/ops?x']) {
      expect(() => github.repository(name)).toThrow(/owner\/name|path segment/);
    }
    expect(() => github.createIssue('acme/ops', { title: 'x' })).toThrow(/token is missing/);
    expect(await watch(github.repository('acme/hidden')).ended).toMatchObject({
      status: 404,
      hint: expect.stringContaining('without a token'),
    });
  });

  it("take the site's address for the API's", async () => {
    const urls: string[] = [];
    function fetch(url: string) {
      urls.push(url);
      return Promise.resolve(Response.json({}));
    }
    await firstValueFrom(
      createGitHub({ baseUrl: 'https://github.com/', fetch }).request({ url: '/zen' }),
    );
    expect(urls).toEqual(['https://api.github.com/zen']);
  });

  it('check labels before an issue is made', async () => {
    const { github } = await setUp();
    const create = (labels: any) => () => github.createIssue('acme/ops', { title: 'x', labels });
    expect(create('bug')).toThrow(/labels must be an array/);
    expect(create([undefined])).toThrow(/One of labels is missing/);
  });

  it('say when labels and assignees were ignored', async () => {
    const { github, notices } = await setUp({}, { pushAccess: false });
    await firstValueFrom(
      github.createIssue('acme/ops', { title: 'x', labels: ['outage'], assignees: ['@ops'] }),
    );
    expect(notices.values).toMatchObject([
      { type: 'dropped', count: 2, message: 'issue 1 was made without outage, ops' },
    ]);
  });

  it('pace writes but not reads', async () => {
    const { sim, github } = await setUp({ writeRate: { count: 1, perMs: 3_600_000 } });
    const create$ = github.createIssue('acme/ops', { title: 'x' });
    await firstValueFrom(create$);
    const second = watch(create$);
    await firstValueFrom(github.repository('acme/ops'));
    github.close();
    expect(await second.ended).toMatchObject({ code: 'CLOSED' });
    expect(sim.issues).toHaveLength(1);
  });

  it('leave pull requests out of issues', async () => {
    const { sim, github } = await setUp();
    const issue = await firstValueFrom(github.createIssue('acme/ops', { title: 'x' }));
    sim.answerNext({ status: 200, body: [{ ...issue, number: 2, pull_request: {} }, issue] });
    expect(await firstValueFrom(github.issues('acme/ops').pipe(toArray()))).toEqual([issue]);
  });
});

describe('rate limits', () => {
  const spent = {
    'x-ratelimit-remaining': '0',
    'x-ratelimit-reset': '1000',
    date: new Date(400_000).toUTCString(),
  };

  it.each([
    [403, { ...spent, 'retry-after': '90' }, 'x', 90_000],
    [403, spent, 'x', 601_000],
    [429, {}, 'x', 60_000],
    [403, {}, 'You have exceeded a secondary rate limit', 60_000],
    [403, { 'x-ratelimit-remaining': '7' }, 'Resource not accessible', undefined],
  ])('read a %i with %o', async (status, headers, message, retryAfterMs) => {
    const { sim, github, requests } = await setUp({ maxRetryAfterMs: 1000 });
    sim.answerNext({ status, headers, body: { message } });
    const error: any = await watch(github.repository('acme/ops')).ended;
    expect([error.code, error.retryAfterMs]).toEqual([
      retryAfterMs ? 'RATE_LIMITED' : 'UNAUTHORIZED',
      retryAfterMs,
    ]);
    await watch(github.repository('acme/ops')).ended;
    expect(requests.values).toHaveLength(retryAfterMs ? 1 : 2);
  });

  it('send a limited write again, once', async () => {
    const { sim, github } = await setUp();
    sim.answerNext({ status: 403, headers: { 'retry-after': '0' } });
    await firstValueFrom(github.createIssue('acme/ops', { title: 'x' }));
    expect(sim.issues).toHaveLength(1);
  });

  it('make events wait, however long', async () => {
    const { sim, follow, notices } = await setUp();
    sim.answerNext({ status: 403, headers: spent });
    follow();
    expect((await notices.count(1))[0]!.message).toContain('trying again in 601000 ms');
  });
});

describe('events', () => {
  it('come once each, oldest first, across pages, outages and late listings', async () => {
    const { sim, addEvents, follow, settled, notices } = await setUp();
    addEvents(150);
    const events = follow();
    await settled();
    const expected = addEvents(230);
    await events.count(230);
    sim.answerNext(...Array.from({ length: 5 }, () => ({ status: 502 })));
    expected.push(sim.addEvent('LateEvent', 10));
    await events.count(231);
    await settled();
    expect(events.values).toEqual(expected);
    expect(notices.values.map(({ type }) => type)).toEqual(Array(5).fill('info'));
  });

  it('include a late one that is listed below the first page', async () => {
    const { sim, addEvents, follow, settled } = await setUp();
    addEvents(150);
    const events = follow();
    await settled();
    const expected = [sim.addEvent('LateEvent', 120), ...addEvents(1)];
    await events.until((ids) => ids.includes(expected[1]!));
    expect(events.values).toEqual(expected);
  });

  it('can begin with history, and skip what they cannot read', async () => {
    const { sim, addEvents, follow, notices } = await setUp();
    const [first] = addEvents(1);
    sim.addEvent(7 as never);
    const [last] = addEvents(1);
    expect(await follow({ history: true }).count(2)).toEqual([first, last]);
    expect(notices.values).toMatchObject([{ type: 'bad-frame', field: 'type' }]);
  });

  it('report a gap when the list has rolled over', async () => {
    const { addEvents, follow, settled, notices, requests } = await setUp();
    addEvents(1);
    const lenient = follow();
    const strict = follow({ onGap: 'error' });
    await requests.count(2);
    await settled();
    const ids = addEvents(301);
    expect(await lenient.count(300)).toEqual(ids.slice(1));
    expect(await strict.ended).toMatchObject({ code: 'GAP' });
    expect(notices.values).toMatchObject([{ type: 'gap' }, { type: 'gap' }]);
  });

  it.each([
    ['X-Poll-Interval', { 'x-poll-interval': '600' }],
    ['a used-up allowance', { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '9999999999' }],
  ])('share one poll, which obeys %s', async (_, headers) => {
    const { sim, github, follow, requests } = await setUp();
    sim.answerNext({ status: 200, body: [], headers });
    const streams = [follow(), follow()];
    // These round trips give a poll that ignores the header the time to ask again.
    for (let turn = 0; turn < 20; turn++) await firstValueFrom(github.repository('acme/ops'));
    expect(requests.values.filter(({ url }) => url.pathname.endsWith('/events'))).toHaveLength(1);
    github.close();
    expect(await Promise.all(streams.map(({ ended }) => ended))).toEqual([undefined, undefined]);
  });
});
