import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { type Client, type ConnectionInfo, listConnections } from '@millrace/core';
import { type UserGroup, createSubscribers } from './subscribers.js';
import { createCallers } from './callers.js';
import { type Link, startLink } from './link.js';
import { Breach, MAX_WAIT_TICKS, waitFor } from './waiting.js';
import { createRandom, type Random } from './random.js';
import { type Leftover, type Resources, trackResources } from './resources.js';
import type { Fault, Scenario, RunningServer } from './scenario.js';
import { createTimeline, type Figures, type Timeline } from './timeline.js';

/** One server and one client, from start to close. The same plan gives the same faults. */
export interface Plan {
  readonly scenario: Scenario;
  readonly seed: number;
  readonly faults: number;
  /** In ticks. Default `MAX_WAIT_TICKS`. */
  readonly maxWaitTicks?: number | undefined;
}

export interface Outcome {
  readonly figures: Figures;
  readonly breach?: { readonly summary: string; readonly timeline: readonly string[] };
}

interface Round {
  readonly timeline: Timeline;
  readonly random: Random;
  readonly resources: Resources;
  readonly link: Link;
  readonly server: RunningServer;
  readonly client: Client;
  readonly groups: readonly UserGroup[];
  readonly maxWaitTicks: number;
}

const MAX_OVERLAP = 3;
const HANDOVER_STEPS = 10;
/** Mostly brief, and now and then long enough for a heartbeat to give up. */
const PAUSES_MS = [0, 0, 0, 1, 2, 5, 10, 20, 40, 80, 400];

function connectionsOf({ url }: Link): ConnectionInfo[] {
  const { host } = new URL(url);
  return listConnections().filter((open) => open.host === host);
}

function listen({ client, server, timeline, groups }: Round): void {
  server.incidents$?.subscribe((incident) => {
    timeline.log(incident);
    timeline.faults.push(incident);
  });
  client.status$.subscribe((status) => {
    if (status.state === 'open') timeline.count('opens');
    if (status.state === 'connecting') return;
    timeline.log(`status ${status.state}${'error' in status ? `: ${status.error.message}` : ''}`);
  });
  client.notices$.subscribe((notice) => {
    if (notice.type === 'gap') timeline.count('gaps');
    if (notice.type === 'bad-frame') timeline.count('bad frames');
    timeline.log(`notice ${notice.type} on ${notice.stream}: ${notice.message}`);
    for (const { onNotice } of groups) onNotice(notice);
  });
}

function faultsOf({ link, server, groups }: Round): [string, Fault][] {
  const churn: Fault = { begin: (random) => groups.forEach((each) => each.churn(random)) };
  const exodus: Fault = {
    async begin({ pick }) {
      for (const { leave } of groups) leave();
      const awayMs = pick([0, 5, 30]);
      if (awayMs) await sleep(awayMs);
      for (const { rejoin } of groups) rejoin();
    },
  };
  // What was sent for those who left is still on its way when their successors come.
  const handover: Fault = {
    async begin(random) {
      link.faults.delay?.begin({ ...random, below: () => HANDOVER_STEPS });
      for (const { leave } of groups) leave();
      const returnsAt = random.below(4);
      for (let step = 0; step < HANDOVER_STEPS; step++) {
        if (step === returnsAt) for (const { rejoin } of groups) rejoin();
        for (const { send } of groups) await send();
        await sleep(2);
      }
    },
    end: () => link.faults.delay?.end?.(),
  };
  const all = Object.entries({ ...link.faults, ...server.faults, churn, exodus, handover });
  // Churn is listed twice, since it takes several of them to have several subscribers at once.
  return [...all, ['churn', churn] as [string, Fault]].filter(
    ([n]) => !server.without?.includes(n),
  );
}

async function traffic({ random, groups }: Round): Promise<void> {
  for (let count = random.below(4); count > 0; count--) await random.pick(groups).send();
  const pauseMs = random.pick(PAUSES_MS);
  if (pauseMs) await sleep(pauseMs);
}

/** Waits until everyone is up to date. Those who can recover unasked get no help. */
async function settle({ groups, maxWaitTicks }: Round, isHidden: boolean): Promise<void> {
  for (const { send } of groups) await send();
  let nextProbe = 3;
  let interval = 3;
  await waitFor(async (tick) => {
    const shortfalls = groups.map(({ review }) => review());
    const unaided = isHidden
      ? undefined
      : shortfalls.find((shortfall) => shortfall?.needsNoTraffic);
    if (unaided) return unaided.complaint;
    if (tick >= nextProbe) {
      // Probes grow rarer, so that however slow the machine is, the last one has time to arrive.
      interval *= 1.5;
      nextProbe = tick + interval;
      for (const [index, shortfall] of shortfalls.entries()) {
        if (shortfall) await groups[index]?.send();
      }
    }
    return shortfalls.find(Boolean)?.complaint;
  }, maxWaitTicks);
}

async function episode(round: Round, most: number): Promise<void> {
  const { timeline, random, resources } = round;
  const count = Math.min(most, 1 + random.below(MAX_OVERLAP));
  const drawn = Array.from({ length: count }, () => random.pick(faultsOf(round)));
  const alone = drawn.find(([, { runsAlone }]) => runsAlone);
  const chosen = alone ? [alone] : drawn;
  timeline.beginEpisode();
  for (const [name, { begin }] of chosen) {
    timeline.count('faults');
    timeline.faults.push(name);
    timeline.log(`FAULT ${name}`);
    // Each fault has its own random numbers, so that what it draws cannot shift the rest of the plan.
    const own = createRandom(random.below(2 ** 32));
    await resources.run(round.server.faults?.[name] ? 'server' : 'client', () => begin(own));
    await traffic(round);
  }
  timeline.log('the faults end');
  for (const [, { end }] of chosen) await resources.run('server', () => end?.());
  await settle(
    round,
    chosen.some(([, { isHidden }]) => isHidden),
  );
}

const complain = (leftover: Leftover | undefined, when: string): string | undefined =>
  leftover && `a ${leftover.side}'s ${leftover.kind} is left ${when}, made ${leftover.origin}`;

/** The client must let go by itself, perhaps in the middle of a fault, while its server stays up. */
async function release(round: Round): Promise<void> {
  const { timeline, random, resources, link, client, groups, maxWaitTicks } = round;
  const last = random.pick(['none', 'cut', 'reset', 'silence', 'delay']);
  const closes = random.below(3) > 0;
  timeline.beginEpisode();
  timeline.log(`last fault: ${last}`);
  link.faults[last]?.begin(random);
  await traffic(round);
  const when = closes ? 'after close()' : 'after the last subscriber';
  timeline.log(closes ? 'the client is closed' : 'everyone leaves');
  if (closes) client.close();
  else for (const { leave } of groups) leave();
  await waitFor(() => {
    const subscriber = groups.map(({ remaining }) => remaining()).find(Boolean);
    if (subscriber) return `${subscriber} has not ended ${when}`;
    if (connectionsOf(link).length) return `still connected ${when}`;
    const own = resources.left().filter(({ side, isNodes }) => side === 'client' && !isNodes);
    return complain(
      own.find(({ kind }) => kind !== 'timer'),
      when,
    );
  }, maxWaitTicks);
}

/** Sockets take time to close. Timers get none, or one that ran out meanwhile would be missed. */
async function audit({ resources, server, maxWaitTicks }: Round): Promise<void> {
  const when = 'at the end';
  // The proxy lets a delay that it has begun run out.
  const takesTime = ({ kind, origin }: Leftover): boolean =>
    kind !== 'timer' || origin.includes('fault-proxy');
  await waitFor(() => complain(resources.left().find(takesTime), when), maxWaitTicks);
  for (let turn = 0; turn < 3; turn++) await nextTurn();
  const timer = complain(
    resources.left().find(({ isNodes }) => !isNodes),
    when,
  );
  if (timer) throw new Breach(timer);
  const [listener] = server.listeners?.() ?? [];
  if (listener) throw new Breach(`a listener is left on ${listener}`);
}

async function play(plan: Plan, timeline: Timeline): Promise<void> {
  const { scenario, seed, faults, maxWaitTicks = MAX_WAIT_TICKS } = plan;
  const resources = trackResources();
  const random = createRandom(scenario.name, seed);
  const server = await resources.run('server', () => scenario.start(createRandom(seed)));
  const link = await resources.run('server', () => startLink(server.url));
  const { client, feeds = [], calls } = resources.run('client', () => server.connect(link.url));
  const groups: UserGroup[] = [];
  const round = { timeline, random, resources, link, server, client, groups, maxWaitTicks };
  try {
    await resources.run('client', async () => {
      listen(round);
      const routes = createRandom('routes', scenario.name, seed);
      const isPaused = (): boolean => connectionsOf(link).some(({ paused }) => paused);
      groups.push(...feeds.map((feed) => createSubscribers(feed, timeline, routes, isPaused)));
      if (calls) groups.push(createCallers(calls, timeline));
      await settle(round, true);
      while (timeline.figures.faults < faults) {
        await episode(round, faults - timeline.figures.faults);
      }
      await release(round);
    });
  } finally {
    resources.run('client', client.close);
    await resources.run('server', () => Promise.all([link.close(), server.close()]));
  }
  await audit(round);
}

export async function runRound(plan: Plan): Promise<Outcome> {
  const timeline = createTimeline();
  const { figures } = timeline;
  try {
    await play(plan, timeline);
    return { figures };
  } catch (error) {
    const { message, stack = message } = error as Error;
    const summary = error instanceof Breach ? message : `the round threw ${stack}`;
    const isBlamed = (topic: string): boolean => summary.startsWith(`${topic} `);
    return { figures, breach: { summary, timeline: timeline.read(isBlamed) } };
  }
}
