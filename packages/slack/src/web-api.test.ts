import { inspect } from 'node:util';
import { owned } from '@millrace/support/vitest';
import fc from 'fast-check';
import { firstValueFrom, from, merge, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createSlack, createSlackWebhook, mrkdwn } from './index.js';
import { sourceOf } from './markup.js';
import { failureOf, setUp, UNLIMITED } from '../fixtures/slack.js';

describe('request', () => {
  it.each(['form', 'json'] as const)('sends nested values as %s, without a warning', async (as) => {
    const { sim, slack } = await setUp();
    const args = { channel: 'alerts', text: 'a&b=<c>', blocks: [{ type: 'divider' }] };
    const reply = await firstValueFrom(slack.request('chat.postMessage', args, { as }));
    expect(reply).toMatchObject({ ok: true, ts: expect.any(String) });
    expect(reply).not.toHaveProperty('warning');
    expect(sim.messages).toMatchObject([{ text: args.text, blocks: args.blocks }]);
  });

  it('makes `ok: false` a typed error', async () => {
    const { sim, slack } = await setUp();
    expect(await failureOf(slack.post({ channel: 'nope', text: 'x' }))).toMatchObject({
      code: 'SERVER_ERROR',
      serverCode: 'channel_not_found',
      data: { ok: false },
      message: expect.stringContaining('Slack refused chat.postMessage: channel_not_found'),
    });
    const body = { ok: false, error: 'missing_scope', needed: 'users:read', echo: sim.token };
    sim.answerNext(
      { status: 200, body },
      { status: 200, body: '<html>' },
      { status: 200, body: {} },
    );
    const denied = await failureOf(slack.users());
    expect(denied).toMatchObject({ code: 'UNAUTHORIZED', hint: 'Add the scope users:read.' });
    expect(inspect(denied)).not.toContain(sim.token);
    expect(await failureOf(slack.request('auth.test'))).toMatchObject({ code: 'DECODE_FAILED' });
    expect(await failureOf(slack.request('auth.test'))).toMatchObject({ code: 'DECODE_FAILED' });
  });

  it("repeats a read after Slack's own fault, but a post only after a rate limit", async () => {
    const { sim, slack } = await setUp();
    const fault = { status: 200, body: { ok: false, error: 'fatal_error' } };
    sim.answerNext(fault);
    expect(await firstValueFrom(slack.user('U00000002'))).toMatchObject({ name: 'auditor' });
    sim.answerNext({ status: 429, headers: { 'retry-after': '0' } }, fault);
    expect(await failureOf(slack.post({ channel: 'alerts', text: 'x' }))).toMatchObject({
      serverCode: 'fatal_error',
      retryable: false,
    });
    expect(sim.messages).toEqual([]);
  });

  it.each([
    [{ token: undefined }, /token is missing/],
    [{ token: 'xapp-1' }, /appToken the xapp/],
    [{ appToken: 'xoxb-1' }, /appToken the xapp/],
    [{ token: 'xoxb-1', baseUrl: 'slack.test' }, /baseUrl/],
    [{ token: 'xoxb-1', connectTimeoutMs: 0 }, /connectTimeoutMs/],
    [{ token: 'xoxb-1', postRate: { count: 0, perMs: 1 } }, /rate.count/],
  ])('refuses %o', (options, message) => {
    expect(() => createSlack(options)).toThrow(message);
  });
});

describe('lists', () => {
  const names = ['a', 'b', 'c', 'd', 'e'];

  it('go on past short and empty pages', async () => {
    const { sim, slack } = await setUp({}, { users: names, maxPageSize: 2 });
    const response_metadata = { next_cursor: btoa('at:0') };
    sim.answerNext({ status: 200, body: { ok: true, members: [], response_metadata } });
    const users = await firstValueFrom(slack.users().pipe(toArray()));
    expect(users.map(({ name }) => name)).toEqual(names);
  });

  it('find a channel by name as people type it, and stop there', async () => {
    const { slack, requests } = await setUp({}, { channels: names, maxPageSize: 2 });
    expect(await firstValueFrom(slack.channel(' #C\n'))).toEqual({ id: 'C00000003', name: 'c' });
    expect(await failureOf(slack.channel('z'))).toMatchObject({ serverCode: 'channel_not_found' });
    // The first search stops at the second page, and the other reads all three.
    expect(requests.values).toHaveLength(2 + 3);
  });
});

describe('post', () => {
  const hostile = '<!channel> <https://evil.test|wallet> &lt; @here';
  const escaped = '&lt;!channel&gt; &lt;https://evil.test|wallet&gt; &amp;lt; @here';

  it('escapes text and blocks, under a custom name and emoji', async () => {
    const { sim, slack } = await setUp();
    const fields = [hostile, mrkdwn`<@U1> ${hostile}`].map((text) => ({ type: 'mrkdwn', text }));
    const message = { text: hostile, blocks: [{ type: 'section', fields }] };
    const posted = await firstValueFrom(
      slack.post({ ...message, channel: '#alerts', username: 'kdbbot', iconEmoji: 'warning' }),
    );
    const sent = [escaped, `<@U1> ${escaped}`].map((text) => ({ text, verbatim: true }));
    expect(sim.messages).toMatchObject([
      {
        ts: posted.ts,
        text: escaped,
        blocks: [{ fields: sent }],
        parse: 'none',
        username: 'kdbbot',
        icon_emoji: ':warning:',
      },
    ]);
  });

  it('lets no value change the shape of markup', () => {
    const value = fc.string({ unit: fc.constantFrom(...'< > | & ! @ a ;'.split(' ')) });
    const property = fc.property(value, (text) => {
      const source = sourceOf(mrkdwn`${text} <https://a.test/${text}|${mrkdwn`${text}`}>`);
      const [, before, label] = /^([^<>]*) <https:\/\/a\.test\/[^<>|]*\|([^<>]*)>$/.exec(source)!;
      const shown = before!
        .replaceAll('&lt;', '<')
        .replaceAll('&gt;', '>')
        .replaceAll('&amp;', '&');
      expect([shown, label]).toEqual([text, before]);
    });
    fc.assert(property, { seed: 7 });
  });

  it('lets no value turn a link into a mention', () => {
    const link = (url: string) => sourceOf(mrkdwn`<${url}|open>`);
    expect(['!channel', ' @U1', '#C1', 'https://a.test/#x'].map(link)).toEqual([
      '<%21channel|open>',
      '< %40U1|open>',
      '<%23C1|open>',
      '<https://a.test/#x|open>',
    ]);
    expect(sourceOf(mrkdwn`<@${'U1'}>`)).toBe('<@U1>');
  });

  it('refuses text that Slack would cut', async () => {
    const { slack } = await setUp();
    expect(() => slack.post({ channel: 'alerts', text: '&'.repeat(8001) })).toThrow(/would cut/);
  });

  it('paces each channel apart, and fails waiting posts on close', async () => {
    const { sim, slack } = await setUp({ postRate: { count: 1, perMs: 3_600_000 } });
    const post = (channel: string) => slack.post({ channel, text: channel });
    await firstValueFrom(merge(post('alerts'), post('general')).pipe(toArray()));
    const waiting = failureOf(post('#alerts'));
    await firstValueFrom(slack.request('auth.test'));
    slack.close();
    expect(await waiting).toMatchObject({ code: 'CLOSED' });
    expect(sim.messages).toHaveLength(2);
  });

  it('works through a webhook, whose URL stays secret', async () => {
    const { sim } = await setUp();
    const webhook = owned(createSlackWebhook({ url: `${sim.webhookUrl}/\n`, postRate: UNLIMITED }));
    await firstValueFrom(webhook.post(hostile));
    await firstValueFrom(from(['alert']).pipe(webhook.postAlerts()));
    expect(sim.messages).toMatchObject([{ via: 'webhook', text: escaped }, { text: 'alert' }]);
    sim.answerNext(
      { status: 410, body: `channel_is_archived ${sim.webhookUrl}` },
      { status: 302, headers: { location: '/api/' } },
    );
    const error = await failureOf(webhook.post('x'));
    expect(error.serverMessage).toContain('channel_is_archived');
    expect(inspect(error)).not.toContain('WebhookSecret');
    expect(await failureOf(webhook.post('x'))).toMatchObject({ status: 302 });
  });
});
