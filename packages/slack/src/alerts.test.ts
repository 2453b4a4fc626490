import { MillraceError } from '@millrace/core';
import { createRateLimiter } from '@millrace/core/provider';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startServer } from '@millrace/testing';
import fc from 'fast-check';
import { map, NEVER, of, type OperatorFunction, range, Subject, timer } from 'rxjs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { type AlertOptions, postAlerts } from './alerts.js';
import { createSlackWebhook } from './index.js';
import { sourceOf } from './markup.js';
import { setUp } from '../fixtures/slack.js';

describe('postAlerts in virtual time', () => {
  afterEach(() => void vi.useRealTimers());

  function start(options: AlertOptions<string> = {}, ...failures: MillraceError[]) {
    vi.useFakeTimers({ now: 0 });
    const source = new Subject<string>();
    const sent: [number, string][] = [];
    const send = ({ text }: { text: unknown }) => {
      sent.push([Date.now(), sourceOf(text)]);
      return timer(100).pipe(
        map(() => {
          const failure = failures.shift();
          if (failure) throw failure;
        }),
      );
    };
    const { turn$ } = createRateLimiter({ count: 1, perMs: 1000 });
    const posts = watch(source.pipe(postAlerts({ turn$, send, closed$: NEVER }, options)));
    const raise = (...alerts: string[]) => alerts.forEach((alert) => source.next(alert));
    return { source, sent, posts, raise };
  }

  it('posts the first alert at once, and folds the burst behind it', () => {
    const { sent, posts, raise } = start({ maxListed: 2 });
    raise('a', '<b>');
    vi.advanceTimersByTime(900);
    raise('c', 'd');
    vi.advanceTimersByTime(5000);
    raise('e');
    expect(sent).toEqual([
      [0, 'a'],
      [1000, '*3 alerts*\n&lt;b&gt;\nc\n…and 1 more'],
      [5900, 'e'],
    ]);
    expect(posts.values).toEqual([
      { count: 1, omitted: 0 },
      { count: 3, omitted: 1 },
    ]);
    posts.subscription.unsubscribe();
    expect(vi.getTimerCount()).toBe(0);
  });

  it('adds newer alerts to a post that was turned away', () => {
    const limited = new MillraceError('RATE_LIMITED', '', {
      retryable: true,
      retryAfterMs: 5000,
      sent: true,
    });
    const { sent, raise } = start({}, limited);
    raise('a', 'b');
    vi.runAllTimers();
    expect(sent).toEqual([
      [0, 'a'],
      [5100, '*2 alerts*\na\nb'],
    ]);
  });

  it('does not repeat a post in doubt, and says so in the next one', () => {
    const error = new MillraceError('TIMEOUT', '', { sent: true });
    const { sent, posts, raise } = start({}, error);
    raise('a', 'b');
    vi.runAllTimers();
    expect(sent[1]).toEqual([1000, 'b\n_Earlier alerts that may not have been posted: 1_']);
    expect(posts.values[0]).toEqual({ count: 1, omitted: 0, error });
  });

  it("posts what is waiting before it passes on the source's error", async () => {
    const { source, sent, posts, raise } = start();
    raise('a', 'b');
    source.error('broken');
    vi.runAllTimers();
    expect(await posts.ended).toBe('broken');
    expect(sent.map(([, text]) => text)).toEqual(['a', 'b']);
  });

  it('posts the alerts that a subscriber raises as it is told of a post', () => {
    const source = new Subject<string>();
    const destination = { turn$: of(0), send: () => of(0), closed$: NEVER };
    const counts: number[] = [];
    source.pipe(postAlerts(destination, {})).subscribe(({ count }) => {
      counts.push(count);
      if (counts.length < 3) source.next('another');
    });
    source.next('first');
    expect(counts).toEqual([1, 1, 1]);
  });

  it('keeps the sender that it was made with, though the options are changed later', () => {
    const send = vi.fn(() => of(0));
    const options = { threadTs: '1.1' };
    const operator = postAlerts({ turn$: of(0), send, closed$: NEVER }, options);
    options.threadTs = '2.2';
    of('alert').pipe(operator).subscribe();
    expect(send.mock.calls).toMatchObject([[{ threadTs: '1.1' }]]);
  });

  it('accounts for every alert, within the rate and the length limit', () => {
    const alerts = fc.array(fc.tuple(fc.nat(1500), fc.constantFrom(0, 5, 3000, 9000)), {
      maxLength: 30,
    });
    const property = fc.property(alerts, (plan) => {
      const { sent, posts, raise } = start();
      for (const [waitMs, length] of plan) {
        raise('&'.repeat(length));
        vi.advanceTimersByTime(waitMs);
      }
      vi.runAllTimers();
      expect(posts.values.reduce((sum, { count }) => sum + count, 0)).toBe(plan.length);
      expect(posts.values.every(({ count, omitted }) => omitted < count)).toBe(true);
      sent.forEach(([at, text], index) => {
        const previousAt = sent[index - 1]?.[0] ?? -1000;
        expect(at - previousAt).toBeGreaterThanOrEqual(1000);
        expect(text.length).toBeLessThanOrEqual(40_000);
        expect(/&(?!amp;)/.test(text)).toBe(false);
      });
      vi.useRealTimers();
    });
    fc.assert(property, { seed: 7 });
  });
});

describe('postAlerts against the simulator', () => {
  it('gets 10,000 alerts through in two posts at the default rate', async () => {
    const { sim, slack, requests } = await setUp({ postRate: undefined }, { postRate: undefined });
    const posts = watch(
      range(1, 10_000).pipe(
        slack.postAlerts({ channel: 'alerts', format: (index) => `n${index}` }),
      ),
    );
    expect(await posts.ended).toBeUndefined();
    expect(posts.values.map(({ count }) => count)).toEqual([1, 9999]);
    expect(sim.messages[1]!.text).toMatch(/^\*9999 alerts\*\nn2\n[^]*n21\n…and 9979 more$/);
    expect(requests.values.map(({ status }) => status)).toEqual([200, 200]);
  });

  it('goes on after a 429 and a 500, and ends on a refusal', async () => {
    const { sim, slack } = await setUp();
    sim.answerNext(
      { status: 429 },
      { status: 500 },
      { status: 200, body: { ok: false, error: 'is_archived' } },
    );
    const alerts = new Subject<string>();
    const posts = watch(
      alerts.pipe(slack.postAlerts({ channel: 'alerts', retry: { initialDelayMs: 1 } })),
    );
    alerts.next('a');
    expect(await posts.count(1)).toMatchObject([{ count: 1, error: { status: 500 } }]);
    alerts.next('b');
    expect(await posts.ended).toMatchObject({ serverCode: 'is_archived' });
  });
});

describe('alerts that are still waiting', () => {
  const slow = { postRate: { count: 1, perMs: 60_000 } };

  async function leaveFourWaiting(operator: OperatorFunction<string, unknown>) {
    const source = new Subject<string>();
    const posts = watch(source.pipe(operator));
    source.next('first');
    await posts.count(1);
    for (const alert of 'abcd') source.next(alert);
    return posts;
  }

  it.each(['close', 'unsubscribe'])('are counted in a notice on %s', async (how) => {
    const { slack, notices } = await setUp(slow);
    const posts = await leaveFourWaiting(slack.postAlerts({ channel: 'general' }));
    if (how === 'close') slack.close();
    else posts.subscription.unsubscribe();
    expect(notices.values).toMatchObject([{ type: 'dropped', stream: 'alerts', count: 4 }]);
  });

  it('are counted by a webhook too, with those that are being posted', async () => {
    const server = owned(await startServer({ onRequest: () => undefined }));
    const webhook = createSlackWebhook({ url: `${server.baseUrl}/services/T/B/secret`, ...slow });
    const notices = watch(webhook.notices$);
    watch(range(5).pipe(map(String), webhook.postAlerts()));
    webhook.close();
    expect(notices.values).toMatchObject([{ type: 'dropped', count: 5 }]);
  });

  it('cause no notice when there are none', async () => {
    const { slack, notices } = await setUp();
    await watch(range(5).pipe(map(String), slack.postAlerts({ channel: 'general' }))).ended;
    slack.close();
    expect(notices.values).toEqual([]);
  });
});
