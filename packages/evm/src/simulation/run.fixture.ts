// One seeded story of endpoints, quirks, reorgs, outages and restarts, in virtual time.
import { BehaviorSubject, type Observable, Subscription } from 'rxjs';
import { checkpointOf, createEvm, type Evm } from '../index.js';
import { addressOf, modelChain } from '../model-chain.fixture.js';
import { apply, idOf, virtualNetwork } from '../virtual-network.fixture.js';
import { installClock } from './clock.fixture.js';
import { misbehave, type Random, seededRandom } from './faults.fixture.js';

export const FAULTS_IN_A_RUN = 200;

/** How often each case was reached, over all runs. */
export type Reached = Record<string, number>;

interface Kind {
  name: string;
  open: (eth: Evm, options: object) => Observable<any>;
  truth: (from: number, to: number) => string[];
}

/** An application that stores each change with its checkpoint, and can be killed after any of them. */
function application(
  kind: Kind,
  random: Random,
  connect: () => Evm,
  reach: (what: string) => void,
) {
  const from = 1 + random.below(20);
  const confirmations = random.pick([0, 0, 0, 2]);
  const storesProgress = random.oneIn(3);
  const paused$ = new BehaviorSubject(false);
  const state: any[] = [];
  const breaches: string[] = [];
  let saved: unknown = from;
  let untilCrash = Infinity;
  let running = new Subscription();
  const save = (checkpoint: object) => (saved = JSON.parse(JSON.stringify(checkpoint)));

  function next(change: any) {
    try {
      apply(state, change);
    } catch (error) {
      breaches.push(`${kind.name}: ${(error as Error).message}`);
    }
    if (change.rollback) reach('rollbacks');
    if (change.reverted) reach('reverts');
    save(checkpointOf(change));
    if (--untilCrash === 0) restart();
  }

  function restart() {
    running.unsubscribe();
    untilCrash = Infinity;
    if ((saved as any).unaudited) reach('restarts before an audit');
    const options = {
      from: () => saved,
      confirmations,
      paused$,
      onCheckpoint: storesProgress ? save : undefined,
    };
    running = kind.open(connect(), options).subscribe({
      next,
      error: (error: Error) => breaches.push(`${kind.name} ended: ${error.message}`),
    });
  }

  return {
    restart,
    stop: () => running.unsubscribe(),
    crashSoon: () => (untilCrash = 1 + random.below(6)),
    pause: (isPaused: boolean) => paused$.next(isPaused),
    judge(height: number) {
      const due = kind.truth(from, height - confirmations);
      const wrong = due.findIndex((id, index) => !state[index] || idOf(state[index]) !== id);
      if (wrong < 0 && state.length === due.length) return breaches;
      const block = state[wrong]?.blockNumber ?? state[wrong]?.number;
      return [
        ...breaches,
        `${kind.name} holds ${state.length} of ${due.length}, wrong at block ${block}`,
      ];
    },
  };
}

/** Gives what went wrong. Under these faults no stream may even end. */
export async function simulate(seed: number, reached: Reached = {}): Promise<string[]> {
  const random = seededRandom(seed);
  const { below, oneIn, pick } = random;
  const reach = (what: string) => (reached[what] = (reached[what] ?? 0) + 1);
  const network = virtualNetwork();
  const { pass, timerCount, restore } = installClock(network.fetch, seededRandom(~seed).next);

  const shape = () =>
    Array.from({ length: below(4) }, () => Array.from({ length: below(3) }, () => 1 + below(3)));
  // The logs of other contracts make a block too large to be fetched whole for a check.
  const crowd = oneIn(2) ? [Array.from({ length: 10 }, (_, at) => 100 + at * 17)] : [];
  const chain = modelChain(() => [...shape(), ...crowd], pick([12, 2, 0.25]));
  chain.mine(oneIn(5) ? 200 : pick([25, 50]));
  const minedAt = new Map<string, number>();
  chain.listeners.add(({ header }) => minedAt.set(header.hash, Date.now()));

  const mode = pick(['single', 'single', 'failover', 'race', 'quorum']);
  const names = ['a', 'b', 'c'].slice(0, { single: 1, quorum: 3 }[mode] ?? 2 + below(2));
  const links = names.map((name) => network.add(name, chain));
  const nodes = links.map((link) => misbehave(link, chain, random, minedAt));
  for (const link of links) link.upgrades = !oneIn(3);
  if (links.length > 1 && oneIn(2)) links[0]!.quirks.prunedBelow = below(chain.height() - 20);
  const url = links.map((link) => (link.upgrades && oneIn(2) ? link.ws : link.http));
  const options = {
    url,
    WebSocket: network.WebSocket,
    race: mode === 'race',
    quorum: mode === 'quorum' ? 2 : 1,
  };
  reach(mode);

  const gaps: string[] = [];
  function connect() {
    const client = createEvm(options);
    client.notices$.subscribe(({ type, message }) => {
      if (type === 'gap') gaps.push(message);
      if (type === 'correction') reach('corrections');
      if (/cuts its|no longer has|disagrees|stopped syncing/.test(message))
        reach(/cuts its|no longer has|disagrees|stopped syncing/.exec(message)![0]);
    });
    return client;
  }
  let eth = connect();

  const logs = (contracts: number[], verify?: 'block'): Kind => ({
    name: `logs of ${contracts.join()} ${verify ?? ''}`,
    open: (client, given) => client.logs({ address: contracts.map(addressOf), verify, ...given }),
    truth: (from, to) => chain.logIds(from, to, contracts),
  });
  const other = pick<Kind>([
    { name: 'blocks', open: (client, given) => client.blocks(given), truth: chain.blockIds },
    { name: 'txs', open: (client, given) => client.txs(given), truth: chain.txIds },
    logs([2, 3], 'block'),
    logs([2]),
  ]);
  const apps = [logs(pick([[1], [1, 2]])), other].map((kind) =>
    application(kind, random, () => eth, reach),
  );
  for (const app of apps) app.restart();

  let highest = chain.height();
  const ownFaults = [
    // Reorgs that add up to more than a few blocks are another test's subject.
    () => highest - chain.height() < 8 && chain.reorg(1 + below(4), 1 + below(5)),
    () => highest - chain.height() < 8 && chain.reorg(1, 1 + below(2)),
    () => pick(apps).crashSoon(),
    () => pick(apps).restart(),
    () => pick(apps).pause(oneIn(2)),
    () => (mode === 'quorum' ? nodes[2]!.lie() : pick(apps).crashSoon()),
    () => {
      // The whole process restarts, and forgets what it has learned of its endpoints.
      for (const app of apps) app.stop();
      eth.close();
      eth = connect();
      for (const app of apps) app.restart();
    },
  ];
  // In most stories faults overlap many times over, and in some the streams have time to recover.
  const isStorm = !oneIn(12);
  for (let fault = 0; fault < FAULTS_IN_A_RUN; fault++) {
    if (oneIn(isStorm ? 6 : 2)) pick(ownFaults)();
    else pick(Object.values(pick(nodes).faults))();
    if (!isStorm || oneIn(8)) chain.mine(oneIn(100) ? 80 : below(3));
    highest = Math.max(highest, chain.height());
    await pass(pick(isStorm ? [0, 5, 30, 30, 200] : [0, 5, 30, 200, 1000, 2500]));
  }

  for (const node of nodes) node.heal();
  for (const app of apps) app.pause(false);
  // Where a stream knows no hash, a shorter branch looks like a node that is behind until it grows.
  chain.mine(highest - chain.height() + 3);
  const judge = () => [...apps.flatMap((app) => app.judge(chain.height())), ...gaps];
  for (let waited = 0; waited < 300_000 && judge().length; waited += 2000) await pass(2000);
  // What is right must stay right through the last audits.
  await pass(5000);
  const breaches = judge();
  eth.close();
  await pass(1500);
  if (timerCount()) breaches.push(`${timerCount()} timers were left`);
  restore();
  return breaches.map((breach) => `seed ${seed} (${mode}): ${breach}`);
}
