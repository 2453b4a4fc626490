import { watch } from '@millrace/support';
import { firstValueFrom, mergeMap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import type { SlackOptions } from './index.js';
import { failureOf, setUp } from '../fixtures/slack.js';

async function connected(options?: SlackOptions) {
  const context = await setUp(options);
  const events = watch(context.slack.events$);
  const commands = watch(context.slack.commands$);
  await context.statuses.until((all) => all.at(-1)?.state === 'open');
  return { ...context, events, commands };
}

describe('Socket Mode', () => {
  it('is lazy, shares one connection and releases it', async () => {
    const { slack, requests, peers, statuses } = await setUp({ lingerMs: 0 });
    await firstValueFrom(slack.request('auth.test'));
    expect(requests.values).toHaveLength(1);
    const streams = [watch(slack.events$), watch(slack.commands$)];
    await statuses.count(3);
    const gone = watch(peers.values[0]!.text$).ended;
    for (const { subscription } of streams) subscription.unsubscribe();
    await gone;
    expect(peers.values).toHaveLength(1);
    expect(statuses.values.map(({ state }) => state)).toEqual([
      'idle',
      'connecting',
      'open',
      'idle',
    ]);
  });

  it('acknowledges repeats without emitting them, within a bounded memory', async () => {
    const { sim, events } = await connected({ maxRememberedIds: 2 });
    for (const id of 'aabca') await sim.sendEvent({ type: 'message', text: id }, id);
    await sim.sendCommand('/sync');
    expect(events.values.map(({ event_id }) => event_id).join('')).toBe('abca');
    expect(events.values[0]).toEqual({ type: 'message', text: 'a', event_id: 'a' });
  });

  it('replies in the acknowledgement when it can, and through response_url later', async () => {
    const traced: unknown[] = [];
    const { sim, slack, commands, requests } = await connected({
      trace: ({ data }) => traced.push(data),
    });
    watch(slack.commands$.pipe(mergeMap(({ reply, text }) => reply(`got ${text}`))));
    await sim.sendCommand('/status', '<!here>');
    await firstValueFrom(commands.values[0]!.reply({ text: 'more', inChannel: true }));
    expect(sim.messages).toMatchObject([
      { via: 'acknowledgement', text: 'got &lt;!here&gt;', response_type: 'ephemeral' },
      { via: 'response_url', text: 'more', response_type: 'in_channel' },
    ]);
    expect(requests.values.at(-1)!.headers.authorization).toBeUndefined();
    expect(commands.values[0]).not.toHaveProperty('token');
    expect(traced.join()).toContain('/status');
    expect(traced.join()).not.toMatch(/VerificationToken|\/commands\//);
  });

  it('loses no command over three refreshes', async () => {
    const { sim, commands, peers, notices, statuses } = await connected();
    const texts: string[] = [];
    function send() {
      const text = String(texts.length + 1);
      texts.push(text);
      return sim.sendCommand('/n', text);
    }
    for (let round = 1; round <= 3; round++) {
      sim.announceDisconnect('warning');
      sim.announceDisconnect('refresh_requested');
      while (peers.values.length <= round) await send();
      await Promise.all([send(), send()]);
      const old = peers.values[round - 1]!;
      old.close();
      await watch(old.text$).ended;
      await send();
    }
    expect(commands.values.map(({ text }) => text).sort()).toEqual(texts.sort());
    expect(peers.values).toHaveLength(4);
    expect(notices.values).toEqual([]);
    expect(statuses.values.slice(2).every(({ state }) => state === 'open')).toBe(true);
  });

  it.each([
    ['old', 'warning', 0],
    ['new', 'refresh_requested', 1],
  ])(
    'reports a gap when the %s connection is cut beside the other after a %s',
    async (_, reason, peerIndex) => {
      const { sim, peers, notices } = await connected();
      sim.announceDisconnect(reason);
      await peers.count(2);
      // The simulator deals commands out in turn, so two show that both connections are up.
      await Promise.all([sim.sendCommand('/one'), sim.sendCommand('/other')]);
      peers.values[peerIndex]!.terminate();
      expect(await notices.count(1)).toMatchObject([{ type: 'gap', stream: 'socket-mode' }]);
    },
  );

  it('takes a bare TCP close after refresh_requested for the end of that refresh', async () => {
    const { sim, peers, notices } = await connected();
    sim.announceDisconnect('refresh_requested');
    await peers.count(2);
    await Promise.all([sim.sendCommand('/one'), sim.sendCommand('/other')]);
    peers.values[0]!.terminate();
    await watch(peers.values[0]!.text$).ended;
    await sim.sendCommand('/after');
    await sim.sendCommand('/later');
    expect(notices.values).toEqual([]);
  });

  it('reports the events that Slack withholds from a rate-limited app as a gap', async () => {
    const { sim, events, notices } = await connected();
    await sim.announceRateLimit();
    await sim.sendEvent({ type: 'message' });
    expect(await events.count(1)).toHaveLength(1);
    expect(notices.values).toMatchObject([{ type: 'gap', stream: 'events' }]);
  });

  it("ends only the events at a rate limit with onGap: 'error'", async () => {
    const { sim, events, commands } = await connected({ onGap: 'error' });
    await sim.announceRateLimit();
    expect(await events.ended).toMatchObject({ code: 'GAP' });
    await sim.sendCommand('/still');
    expect(commands.values).toHaveLength(1);
  });

  it.each(['team_added_to_org', 'org_login_required', 'an_error_yet_to_be_named'])(
    'asks for a URL again after %s',
    async (error) => {
      const { sim, slack } = await setUp();
      sim.answerNext({ status: 200, body: { ok: false, error } });
      const events = watch(slack.events$);
      void sim.sendEvent({ type: 'message' });
      expect(await events.count(1)).toHaveLength(1);
    },
  );

  it("outlasts a reply that is not Slack's, once it has connected", async () => {
    const { sim, events, peers } = await connected();
    sim.answerNext({ status: 200, body: '<html>' }, { status: 404 });
    peers.values[0]!.close();
    void sim.sendEvent({ type: 'message' });
    expect(await events.count(1)).toHaveLength(1);
  });

  it.each(['token_revoked', 'no_permission', 'forbidden_team'])('gives up at %s', async (error) => {
    const { sim, slack } = await setUp();
    sim.answerNext({ status: 200, body: { ok: false, error } });
    expect(await failureOf(slack.events$)).toMatchObject({ serverCode: error });
  });

  it('closes a retired connection that Slack leaves open', async () => {
    const { sim, peers } = await connected();
    const firstGone = watch(peers.values[0]!.text$).ended;
    sim.announceDisconnect();
    await peers.count(2);
    sim.announceDisconnect();
    await Promise.all([firstGone, peers.count(3)]);
    expect(sim.peers.size).toBe(2);
  });

  it.each([
    ['a cut', undefined],
    ['a refresh that is not in time', 'refresh_requested'],
    ['an unknown reason', 'too_many_websockets'],
  ])('reports the gap of %s, and reconnects with a new URL', async (_, reason) => {
    const { sim, events, peers, notices, statuses } = await connected();
    sim.answerNext({ status: 500 }, { status: 429 });
    if (reason) sim.announceDisconnect(reason);
    peers.values[0]!.close();
    await sim.sendEvent({ type: 'message' });
    await events.count(1);
    expect(notices.values).toMatchObject([{ type: 'gap', stream: 'socket-mode' }]);
    expect(statuses.values.map(({ state }) => state)).toContain('reconnecting');
  });

  it("makes a gap an error with onGap: 'error'", async () => {
    const { events, peers } = await connected({ onGap: 'error' });
    peers.values[0]!.terminate();
    expect(await events.ended).toMatchObject({ code: 'GAP' });
  });

  it('acknowledges a bad envelope, names its field and goes on', async () => {
    const { sim, events, peers, notices } = await connected();
    peers.values[0]!.send('{');
    await sim.sendEvent({ type: 7 as never });
    await sim.sendEvent({ type: 'message' });
    await events.count(1);
    expect(notices.values).toMatchObject([
      { type: 'bad-frame' },
      { stream: 'events', field: 'event.type' },
    ]);
  });

  it('fails at once on what cannot heal', async () => {
    const refused = await setUp({ appToken: 'xapp-wrong' });
    expect(await failureOf(refused.slack.events$)).toMatchObject({ code: 'UNAUTHORIZED' });
    expect(refused.statuses.values.at(-1)).toMatchObject({ state: 'failed' });
    const tokenless = await setUp({ appToken: undefined });
    expect((await failureOf(tokenless.slack.commands$)).message).toContain('appToken is missing');
    const { sim, commands } = await connected();
    sim.announceDisconnect('link_disabled');
    expect(await commands.ended).toMatchObject({ serverCode: 'link_disabled' });
  });

  it('completes on close, in the middle of a refresh too', async () => {
    const { sim, slack, events, peers, statuses } = await connected();
    sim.announceDisconnect();
    const gone = (await peers.count(2)).map((peer) => watch(peer.text$).ended);
    slack.close();
    await Promise.all(gone);
    expect(await events.ended).toBeUndefined();
    expect(await failureOf(slack.commands$)).toBeUndefined();
    expect(statuses.values.at(-1)).toEqual({ state: 'closed' });
  });
});
