import { once } from 'node:events';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { type SlackSimulatorOptions, startSlackSimulator } from '@millrace/testing';
import { SocketModeClient } from '@slack/socket-mode';
import { LogLevel, WebClient } from '@slack/web-api';
import { describe, expect, it, vi } from 'vitest';

async function setUp(options?: SlackSimulatorOptions) {
  const sim = owned(await startSlackSimulator(options));
  const clientOptions = { slackApiUrl: `${sim.baseUrl}/api/`, logLevel: LogLevel.ERROR };
  return { sim, clientOptions, web: new WebClient(sim.token, clientOptions) };
}

describe('@slack/web-api against the simulator', () => {
  it('pages, looks up and posts', async () => {
    const { sim, web } = await setUp({ users: ['a', 'b', 'c'], maxPageSize: 2 });
    const pages: any[] = [];
    for await (const page of web.paginate('users.list')) pages.push(page);
    expect(pages.map(({ members }) => members.length)).toEqual([2, 1]);
    expect((await web.users.info({ user: pages[1].members[0].id })).user?.name).toBe('c');
    const channel = (await web.conversations.list()).channels![1]!.id!;
    const message = { channel, text: 'hi', blocks: [{ type: 'divider' }], username: 'bot' };
    const { ts } = await web.chat.postMessage(message);
    expect(sim.messages).toMatchObject([{ ...message, ts }]);
  });

  it('reads its refusals', async () => {
    const { web, clientOptions } = await setUp();
    await expect(web.chat.postMessage({ channel: 'nope', text: 'x' })).rejects.toMatchObject({
      data: { error: 'channel_not_found' },
    });
    await expect(new WebClient('xoxb-wrong', clientOptions).auth.test()).rejects.toMatchObject({
      data: { error: 'invalid_auth' },
    });
  });

  it('reads its rate limit', async () => {
    const { sim, clientOptions } = await setUp({ postRate: { count: 1, perMs: 600_000 } });
    const web = new WebClient(sim.token, { ...clientOptions, rejectRateLimitedCalls: true });
    const post = () => web.chat.postMessage({ channel: 'alerts', text: 'x' });
    await post();
    await expect(post()).rejects.toMatchObject({ retryAfter: expect.closeTo(600, -2) });
  });
});

describe('@slack/socket-mode against the simulator', () => {
  it('gets events and commands, answers them and reconnects when told to', async () => {
    const { sim, clientOptions } = await setUp();
    const peers = watch(sim.peers$);
    const { appToken } = sim;
    const client = new SocketModeClient({ appToken, clientOptions, logLevel: LogLevel.ERROR });
    owned({ close: () => client.disconnect() });
    const onMention = vi.fn(({ ack }) => ack());
    client.on('app_mention', onMention);
    client.on('slash_commands', ({ ack, body }) => ack({ text: `${body.command} ${body.text}` }));
    await client.start();

    await sim.sendCommand('/status', 'now');
    expect(sim.messages).toMatchObject([{ via: 'acknowledgement', text: '/status now' }]);
    sim.announceDisconnect();
    await once(client as never, 'connected');
    await sim.sendEvent({ type: 'app_mention', text: 'hello' });
    expect(onMention.mock.calls).toMatchObject([[{ event: { text: 'hello' }, retry_num: 0 }]]);
    expect(peers.values).toHaveLength(2);
  });
});
