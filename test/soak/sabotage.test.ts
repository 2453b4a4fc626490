// Each test spoils a real client in one way, and the soak has to notice.
import { connect } from 'node:net';
import { concatWith, filter, map, mergeMap, NEVER, type Observable, retry, take } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { runRound } from './round.js';
import type { ConnectedClient, Scenario, RunningServer } from './scenario.js';
import { alliumRequests } from './scenarios/allium.js';
import { core } from './scenarios/core.js';
import { soak } from './soak.js';

type Spoil = (cast: ConnectedClient, url: string) => Partial<ConnectedClient>;

/** Leaves out the faults that are slow, or that would replace the subscriber under test. */
const spoiled = (spoil: Spoil, scenario = core, own: Partial<RunningServer> = {}): Scenario => ({
  name: scenario.name,
  async start(random) {
    const stage = await scenario.start(random);
    return {
      ...stage,
      ...own,
      without: ['silence', 'garble', 'churn', 'exodus', 'handover'],
      connect(url) {
        const cast = stage.connect(url);
        return { ...cast, ...spoil(cast, url) };
      },
    };
  },
});

const piping =
  (operator: (source: Observable<any>) => Observable<any>): Spoil =>
  ({ feeds }) => ({
    feeds: feeds!.map((feed) => ({ ...feed, open: () => operator(feed.open()) })),
  });

const calling =
  (operator: (source: Observable<any>) => Observable<any>): Spoil =>
  ({ calls }) => ({
    calls: { ...calls!, request: (...args) => operator(calls!.request(...args)) },
  });

/** Only a test that expects a hang is impatient. */
async function breachOf(scenario: Scenario, faults = 25, expected = /./) {
  const maxWaitTicks = /behind|outcome|socket/.test(expected.source) ? 300 : undefined;
  const { breach } = await runRound({ scenario, seed: 1, faults, maxWaitTicks });
  return breach?.summary;
}

describe.concurrent('the soak notices', () => {
  const muted: Spoil = ({ client }) => ({ client: { ...client, notices$: NEVER } });
  const promising: Spoil = ({ feeds }) => ({ feeds: [{ ...feeds![0]!, guarantee: 'recovers' }] });

  it.each([
    ['a gap that is not reported', muted, /no gap came first/],
    ['a gap in place of recovery', promising, /did not recover/],
    ['a dropped record', piping(filter((_, index) => index % 2 === 0)), /no gap came first/],
    ['a repeat', piping(mergeMap((text) => [text, text])), /again/],
    ['rounding', piping(map((text) => String(Number(text)))), /never sent/],
    ['a stream that ends', piping(take(3)), /completed/],
    ['a stream that stalls', piping((all) => all.pipe(take(3), concatWith(NEVER))), /behind/],
  ])('%s', async (_, spoil, expected) => {
    expect(await breachOf(spoiled(spoil), 25, expected)).toMatch(expected);
  });

  it.each([
    ["another call's reply", calling(map((amount: bigint) => amount + 2n)), /was answered with/],
    ['a call that hangs', calling(concatWith(NEVER)), /has no outcome/],
    [
      'a call that is sent again',
      calling((reply$) =>
        reply$.pipe(
          mergeMap(() => reply$),
          retry(1),
        ),
      ),
      /not repeatable/,
    ],
  ])('%s', async (_, spoil, expected) => {
    expect(await breachOf(spoiled(spoil, alliumRequests), 25, expected)).toMatch(expected);
  });

  it('a timer that is left, even an unreferenced one', async () => {
    let timer: NodeJS.Timeout | undefined;
    const leaky = spoiled(() => {
      timer = setInterval(() => 0, 1000).unref();
      return {};
    });
    expect(await breachOf(leaky, 1)).toMatch(/client's timer is left.*sabotage\.test/);
    clearInterval(timer);
  });

  it('a socket that is left', async () => {
    const leaky = spoiled((_, url) => {
      connect({ port: Number(new URL(url).port), host: '127.0.0.1' })
        .on('error', () => 0)
        .resume();
      return {};
    });
    expect(await breachOf(leaky, 0, /socket/)).toMatch(/client's socket is left/);
  });

  it('a listener that is left', async () => {
    const leaky = spoiled(() => ({}), core, { listeners: () => ['the source'] });
    expect(await breachOf(leaky, 1)).toBe('a listener is left on the source');
  });

  it('nothing in a client that is not spoiled', async () => {
    expect(await breachOf(spoiled(() => ({})))).toBeUndefined();
  });

  it('and prints the timeline, with a seed that brings the same faults', async () => {
    async function run(seed: number, faults: number) {
      const printed: string[] = [];
      const scenarios = [spoiled(() => ({}), core, { listeners: () => ['the source'] })];
      const breaches = await soak({ scenarios, seed, faults, print: (text) => printed.push(text) });
      expect(breaches).toBe(printed.length - 1);
      return printed;
    }
    const timeline = (await run(7, 28)).find((text) => text.includes('--faults 3 '))!;
    const seed = Number(/Replay: pnpm soak --seed (\d+) --faults 3 --only core/.exec(timeline)![1]);
    const [replayed] = await run(seed, 3);
    const faultsIn = (text: string) => text.match(/(FAULT|last fault:) .*/g);
    expect(faultsIn(timeline)!.length).toBeGreaterThan(1);
    expect(faultsIn(replayed!)).toEqual(faultsIn(timeline));
  });
});
