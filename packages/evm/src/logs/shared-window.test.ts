import { BehaviorSubject, Subscription } from 'rxjs';
import { expect, test } from 'vitest';
import { checkpointOf, type Evm } from '../index.js';
import { addressOf, modelChain, type ModelChain } from '../../fixtures/model-chain.js';
import { type Random, seededRandom } from '../../fixtures/simulation/faults.js';
import { held, inVirtualTime, pass } from '../../fixtures/virtual-time.js';

const { node, client } = inVirtualTime();
const FINALITY_DEPTH = 12;

/** A stream with random options, which resumes from its last checkpoint each time that it is opened. */
function reader(eth: Evm, chain: ModelChain, { pick, oneIn }: Random) {
  const contracts = pick([[1], [2], [3], [1, 3]]);
  const first = chain.height() + 1 - pick([0, 1, 5, 30]);
  const confirmations = pick([0, 0, 0, 2, 'finalized'] as const);
  const paused$ = new BehaviorSubject(false);
  const changes: unknown[] = [];
  let from: any = first;
  let running = Subscription.EMPTY;
  function save(checkpoint: object) {
    from = JSON.parse(JSON.stringify(checkpoint));
  }
  const options = {
    address: contracts.map(addressOf),
    verify: oneIn(5) ? ('block' as const) : undefined,
    onCheckpoint: oneIn(3) ? save : undefined,
    confirmations,
    paused$,
  };

  function next(change: object) {
    changes.push(change);
    save(checkpointOf(change));
  }

  return {
    paused$,
    close: () => running.unsubscribe(),
    open() {
      if (running.closed) running = eth.logs({ ...options, from }).subscribe(next);
    },
    check() {
      const last =
        chain.height() - (confirmations === 'finalized' ? FINALITY_DEPTH : confirmations);
      expect(held(changes)).toEqual(chain.logIds(first, last, contracts));
    },
  };
}

test.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])(
  'streams that join, pause and leave each hold the chain (seed %d)',
  async (seed) => {
    const random = seededRandom(seed);
    const { below, oneIn, pick } = random;
    const chain = modelChain(
      () => [[1, 2, 3, 1].filter((contract) => oneIn(contract ** 2 + 1))],
      pick([12, 1]),
    );
    chain.mine(200);
    const link = node(chain, { logsFirst: oneIn(2), finalityDepth: FINALITY_DEPTH });
    const { eth } = client(seed % 5 ? link.ws : link.http, { over: 'http' });
    const readers = [reader(eth, chain, random)];
    const events = [
      () => {
        if (readers.length < 4) readers.push(reader(eth, chain, random));
      },
      () => pick(readers).open(),
      () => pick(readers).open(),
      () => pick(readers).close(),
      () => pick(readers).paused$.next(oneIn(2)),
      () => chain.reorg(2, 1 + below(4)),
      () => chain.reorg(4, 4),
      () => {
        link.cut();
        if (oneIn(4)) chain.mine(pick([10, 70, 160]));
      },
    ];
    for (let step = 0; step < 70; step++) {
      if (oneIn(3)) chain.mine(1 + below(2));
      else pick(events)();
      await pass(pick([0, 5, 15, 30, 300, 2500]));
    }

    for (const one of readers) {
      one.open();
      one.paused$.next(false);
    }
    chain.mine(8);
    await pass(30_000);
    for (const one of readers) one.check();
  },
);
