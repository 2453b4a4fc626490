import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { type Client, type ConnectionInfo, listConnections } from '@millrace/core';
import { type Audience, createAudience } from './audience.js';
import { createCallers } from './callers.js';
import { type Link, startLink } from './link.js';
import { Breach, PATIENCE, waitFor } from './patience.js';
import { createRandom, type Random } from './random.js';
import { type Leftover, type Resources, trackResources } from './resources.js';
import type { Fault, Scenario, Stage } from './scenario.js';
import { createStory, type Figures, type Story } from './story.js';

/** One server and one client, from start to close. The same plan gives the same faults. */
export interface Plan {
  readonly scenario: Scenario;
  readonly seed: number;
  readonly faults: number;
  /** In ticks. Default `PATIENCE`. */
  readonly patience?: number | undefined;
}

export interface Outcome {
  readonly figures: Figures;
  readonly breach?: { readonly summary: string; readonly story: readonly string[] };
}

interface Round {
  readonly story: Story;
  readonly random: Random;
  readonly resources: Resources;
  readonly link: Link;
  readonly stage: Stage;
  readonly client: Client;
  readonly audiences: readonly Audience[];
  readonly patience: number;
}

const MAX_OVERLAP = 3;
const HANDOVER_STEPS = 10;
/** Mostly brief, and now and then long enough for a heartbeat to give up. */
const PAUSES_MS = [0, 0, 0, 1, 2, 5, 10, 20, 40, 80, 400];

function connectionsOf({ url }: Link): ConnectionInfo[] {
  const { host } = new URL(url);
  return listConnections().filter((open) => open.host === host);
}

function listen({ client, stage, story, audiences }: Round): void {
  stage.incidents$?.subscribe((incident) => {
    story.tell(incident);
    story.faults.push(incident);
  });
  client.status$.subscribe((status) => {
    if (status.state === 'open') story.count('opens');
    if (status.state === 'connecting') return;
    story.tell(`status ${status.state}${'error' in status ? `: ${status.error.message}` : ''}`);
  });
  client.notices$.subscribe((notice) => {
    if (notice.type === 'gap') story.count('gaps');
    if (notice.type === 'bad-frame') story.count('bad frames');
    story.tell(`notice ${notice.type} on ${notice.stream}: ${notice.message}`);
    for (const { hear } of audiences) hear(notice);
  });
}

function faultsOf({ link, stage, audiences }: Round): [string, Fault][] {
  const churn: Fault = { begin: (random) => audiences.forEach((each) => each.churn(random)) };
  const exodus: Fault = {
    async begin({ pick }) {
      for (const { leave } of audiences) leave();
      const awayMs = pick([0, 5, 30]);
      if (awayMs) await sleep(awayMs);
      for (const { rejoin } of audiences) rejoin();
    },
  };
  // What was sent for those who left is still on its way when their successors come.
  const handover: Fault = {
    async begin(random) {
      link.faults.delay?.begin({ ...random, below: () => HANDOVER_STEPS });
      for (const { leave } of audiences) leave();
      const returnsAt = random.below(4);
      for (let step = 0; step < HANDOVER_STEPS; step++) {
        if (step === returnsAt) for (const { rejoin } of audiences) rejoin();
        for (const { send } of audiences) await send();
        await sleep(2);
      }
    },
    end: () => link.faults.delay?.end?.(),
  };
  const all = Object.entries({ ...link.faults, ...stage.faults, churn, exodus, handover });
  // Several subscribers at once take several churns.
  return [...all, ['churn', churn] as [string, Fault]].filter(([n]) => !stage.without?.includes(n));
}

async function traffic({ random, audiences }: Round): Promise<void> {
  for (let count = random.below(4); count > 0; count--) await random.pick(audiences).send();
  const pauseMs = random.pick(PAUSES_MS);
  if (pauseMs) await sleep(pauseMs);
}

/** Waits until everyone is up to date. Those who can recover unasked get no help. */
async function settle({ audiences, patience }: Round, isHidden: boolean): Promise<void> {
  for (const { send } of audiences) await send();
  let nextProbe = 3;
  let interval = 3;
  await waitFor(async (tick) => {
    const lacks = audiences.map(({ review }) => review());
    const unaided = isHidden ? undefined : lacks.find((lack) => lack?.healsUnasked);
    if (unaided) return unaided.complaint;
    if (tick >= nextProbe) {
      // Ever rarer, so that however slow the machine, the last probe has time to arrive.
      nextProbe = tick + (interval *= 1.5);
      for (const [index, lack] of lacks.entries()) if (lack) await audiences[index]?.send();
    }
    return lacks.find(Boolean)?.complaint;
  }, patience);
}

async function episode(round: Round, most: number): Promise<void> {
  const { story, random, resources } = round;
  const count = Math.min(most, 1 + random.below(MAX_OVERLAP));
  const chosen = Array.from({ length: count }, () => random.pick(faultsOf(round)));
  story.turnPage();
  for (const [name, { begin }] of chosen) {
    story.count('faults');
    story.faults.push(name);
    story.tell(`FAULT ${name}`);
    // Its own numbers, so that what it draws cannot shift the rest of the plan.
    const own = createRandom(random.below(2 ** 32));
    await resources.run(round.stage.faults?.[name] ? 'server' : 'client', () => begin(own));
    await traffic(round);
  }
  story.tell('the faults end');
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
  const { story, random, resources, link, client, audiences, patience } = round;
  const last = random.pick(['none', 'cut', 'reset', 'silence', 'delay']);
  const closes = random.below(3) > 0;
  story.turnPage();
  story.tell(`last fault: ${last}`);
  link.faults[last]?.begin(random);
  await traffic(round);
  const when = closes ? 'after close()' : 'after the last subscriber';
  story.tell(closes ? 'the client is closed' : 'everyone leaves');
  if (closes) client.close();
  else for (const { leave } of audiences) leave();
  await waitFor(() => {
    const subscriber = audiences.map(({ remaining }) => remaining()).find(Boolean);
    if (subscriber) return `${subscriber} has not ended ${when}`;
    if (connectionsOf(link).length) return `still connected ${when}`;
    const own = resources.left().filter(({ side, isNodes }) => side === 'client' && !isNodes);
    return complain(
      own.find(({ kind }) => kind !== 'timer'),
      when,
    );
  }, patience);
}

/** Sockets take time to close. Timers get none, or one that ran out meanwhile would be missed. */
async function audit({ resources, stage, patience }: Round): Promise<void> {
  const when = 'at the end';
  // The proxy lets a delay that it has begun run out.
  const takesTime = ({ kind, origin }: Leftover): boolean =>
    kind !== 'timer' || origin.includes('fault-proxy');
  await waitFor(() => complain(resources.left().find(takesTime), when), patience);
  for (let turn = 0; turn < 3; turn++) await nextTurn();
  const timer = complain(
    resources.left().find(({ isNodes }) => !isNodes),
    when,
  );
  if (timer) throw new Breach(timer);
  const [listener] = stage.listeners?.() ?? [];
  if (listener) throw new Breach(`a listener is left on ${listener}`);
}

async function play(plan: Plan, story: Story): Promise<void> {
  const { scenario, seed, faults, patience = PATIENCE } = plan;
  const resources = trackResources();
  const random = createRandom(scenario.name, seed);
  const stage = await resources.run('server', () => scenario.start(createRandom(seed)));
  const link = await resources.run('server', () => startLink(stage.url));
  const { client, feeds = [], calls } = resources.run('client', () => stage.connect(link.url));
  const audiences: Audience[] = [];
  const round = { story, random, resources, link, stage, client, audiences, patience };
  try {
    await resources.run('client', async () => {
      listen(round);
      const routes = createRandom('routes', scenario.name, seed);
      const isPaused = (): boolean => connectionsOf(link).some(({ paused }) => paused);
      audiences.push(...feeds.map((feed) => createAudience(feed, story, routes, isPaused)));
      if (calls) audiences.push(createCallers(calls, story));
      await settle(round, true);
      while (story.figures.faults < faults) await episode(round, faults - story.figures.faults);
      await release(round);
    });
  } finally {
    resources.run('client', client.close);
    await resources.run('server', () => Promise.all([link.close(), stage.close()]));
  }
  await audit(round);
}

export async function runRound(plan: Plan): Promise<Outcome> {
  const story = createStory();
  const { figures } = story;
  try {
    await play(plan, story);
    return { figures };
  } catch (error) {
    const { message, stack = message } = error as Error;
    const summary = error instanceof Breach ? message : `the round threw ${stack}`;
    const isBlamed = (topic: string): boolean => summary.startsWith(`${topic} `);
    return { figures, breach: { summary, story: story.read(isBlamed) } };
  }
}
