// A property test: random schedules of mining, reorgs, faults and restarts, in virtual time.
import fc from 'fast-check';
import { from, map, Subscription } from 'rxjs';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { apply, type Block, fakeChain, type Item } from '../fixtures/chain.js';
import { type ChainSource, type Checkpoint, checkpointOf, followChain } from './index.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const WINDOW = 24;
const upTo = (max: number) => fc.integer({ min: 1, max });
const event = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(fc.constant('mine'), upTo(12)) },
  { weight: 3, arbitrary: fc.tuple(fc.constant('reorg'), upTo(4), upTo(5)) },
  { weight: 6, arbitrary: fc.tuple(fc.constant('wait'), fc.constantFrom(1, 7, 20, 60, 400)) },
  fc.tuple(fc.constantFrom('cut', 'reconnect', 'lose', 'lag', 'catch-up')),
  fc.tuple(fc.constant('repeat'), upTo(12)),
  fc.tuple(fc.constant('fail'), fc.constantFrom('error', 'null', 'limit'), upTo(4)),
  fc.tuple(fc.constant('crash'), upTo(8)),
);
const schedule = fc.record({
  events: fc.array(event, { minLength: 5, maxLength: 40, size: 'max' }),
  latencies: fc.array(fc.constantFrom(0, 1, 5, 30), { minLength: 1, maxLength: 7 }),
  sizes: fc.array(fc.nat(3), { minLength: 1, maxLength: 5 }),
  history: fc.nat(60),
  from: fc.nat(8),
  confirmations: fc.constantFrom(0, 0, 1, 3),
  hasRanges: fc.boolean(),
  isRecallable: fc.boolean(),
});

/** Gives each block as a `RecallableBlock` that is made again from its text. */
const recallable = (source: ChainSource<Item, Block>, onRecall: () => unknown): typeof source => ({
  ...source,
  recordsOf: (block) =>
    from(source.recordsOf(block)).pipe(
      map((records) => {
        if (!records) return null;
        const text = JSON.stringify(records);
        function recall() {
          onRecall();
          return JSON.parse(text);
        }
        return { records: records as Item[], recall };
      }),
    ),
});

test('any schedule of faults, reorgs and restarts leaves exactly the canonical chain', async () => {
  const seen = { reverts: 0, rollbacks: 0, midBlockResumes: 0, recalls: 0 };
  await fc.assert(
    fc.asyncProperty(schedule, async ({ events, latencies, sizes, confirmations, ...start }) => {
      const chain = fakeChain((height) => sizes[height % sizes.length]!);
      const { server, blocks, allMined } = chain;
      server.latencyMs = () => latencies[server.lookups % latencies.length]!;
      chain.mine(start.history);

      const plain = start.hasRanges ? chain.ranged : chain.source;
      const source = start.isRecallable ? recallable(plain, () => seen.recalls++) : plain;
      const state: Item[] = [];
      const failures: unknown[] = [];
      let saved: Checkpoint | number = start.from;
      let untilCrash = Infinity;
      let running = new Subscription();
      function restart() {
        running.unsubscribe();
        untilCrash = Infinity;
        if (typeof saved === 'object' && saved.delivered) seen.midBlockResumes++;
        const options = { from: saved, confirmations, reorgWindow: WINDOW };
        running = followChain(source, options).subscribe({
          error: (error: unknown) => failures.push(error),
          next(change: any) {
            try {
              apply(state, change);
            } catch (error) {
              failures.push(error);
            }
            if (change.rollback) seen.rollbacks++;
            if (change.reverted) seen.reverts++;
            saved = JSON.parse(JSON.stringify(checkpointOf(change)));
            untilCrash--;
            if (untilCrash === 0) restart();
          },
        });
      }
      restart();

      let highest = 0;
      const actions: Record<string, (...args: any[]) => unknown> = {
        mine: chain.mine,
        reconnect: () => chain.reconnect(),
        wait: (ms) => vi.advanceTimersByTimeAsync(ms),
        repeat: (age) => chain.heads$.next(allMined.at(-age) ?? null),
        fail: (fault, count) => server.faults.push(...Array<any>(count).fill(fault)),
        reorg(depth, length) {
          // Reorgs that add up to more than the window are another test's subject.
          if (depth < blocks.length && highest - blocks.length < 8) chain.reorg(depth, length);
        },
        cut() {
          server.isLinked = false;
        },
        lose() {
          const { isLinked } = server;
          server.isLinked = false;
          chain.mine();
          server.isLinked = isLinked;
        },
        lag() {
          server.lagging ??= [...blocks];
        },
        'catch-up'() {
          server.lagging = undefined;
        },
        crash(changesFromNow) {
          untilCrash = changesFromNow;
        },
      };
      for (const [kind, ...args] of events) {
        highest = Math.max(highest, blocks.length);
        const result = actions[kind]!(...args);
        // Only a wait lets the stream run, so that the other events can come all at once.
        if (kind === 'wait') await result;
        if (server.lagging && blocks.length - server.lagging.length > 8) server.lagging = undefined;
      }
      server.lagging = undefined;
      server.faults.length = Math.min(server.faults.length, 4);
      // Where the follower knows no hash, a shorter branch looks like a lagging node until it grows.
      const hasResumed = events.some(([kind]) => kind === 'crash');
      if (hasResumed || blocks.length <= start.from) chain.mine(highest - blocks.length);
      chain.reconnect();
      await vi.advanceTimersByTimeAsync(50_000);
      running.unsubscribe();

      expect(failures).toEqual([]);
      const ids = state.map(({ id }) => id);
      // After a reorg to a lower height, blocks that were once confirmed rightly stay.
      const due = chain.ids(start.from, blocks.length - 1 - confirmations).length;
      expect(ids).toEqual(chain.ids(start.from).slice(0, Math.max(due, ids.length)));
      await vi.advanceTimersByTimeAsync(100);
      expect(vi.getTimerCount()).toBe(0);
    }),
    { numRuns: Number(process.env.SCHEDULES ?? 1500), seed: Number(process.env.SEED ?? 1) },
  );
  // The schedules must reach the cases that they exist for.
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(20);
}, 600_000);
