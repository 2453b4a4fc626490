import { watch } from '@millrace/support';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { fakeChain, idsAfter } from '../fixtures/chain.js';
import { type Checkpoint, checkpointOf, followChain } from './index.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

async function run(source: ReturnType<typeof fakeChain>['source'], from: Checkpoint | number) {
  const stream = watch<any>(followChain(source, { from: JSON.parse(JSON.stringify(from)) }));
  await vi.advanceTimersByTimeAsync(10_000);
  stream.subscription.unsubscribe();
  return stream;
}

test.each(['source', 'ranged'] as const)('resumes after any record (%s)', async (kind) => {
  const chain = fakeChain();
  chain.mine(140);
  const { values } = await run(chain[kind], 1);
  for (const index of [0, 1, 2, 3, 4, 5, 200, values.length - 1]) {
    const rest = await run(chain[kind], checkpointOf(values[index]));
    expect(rest.values).toEqual(values.slice(index + 1));
  }
});

test("a rollback says what to undo when the checkpoint's block was orphaned meanwhile", async () => {
  const chain = fakeChain();
  chain.mine(20);
  const { values } = await run(chain.source, 1);
  chain.reorg(1, 2);
  const rest = await run(chain.source, checkpointOf(values.at(-2)));
  expect(rest.values[0]).toEqual({ rollback: true, from: 20, to: 20 });
  expect(checkpointOf(rest.values[0])).toMatchObject({ number: 19, hash: chain.blocks[19]!.hash });
  expect(idsAfter(rest.values, values.slice(0, -1))).toEqual(chain.ids(1));
});

test('a checkpoint stays small, yet finds a fork anywhere in the window', async () => {
  for (const depth of [2, 17, 100, 128]) {
    const chain = fakeChain(() => 1);
    chain.mine(300 + depth);
    const { values } = await run(chain.source, 1);
    const checkpoint = checkpointOf(values.at(-1));
    expect(checkpoint.ancestors.length).toBeLessThanOrEqual(9);
    chain.reorg(depth, depth);
    const rest = await run(chain.source, checkpoint);
    expect(rest.values[0].to - rest.values[0].from).toBeLessThan(4 * depth);
    expect(idsAfter(rest.values, values)).toEqual(chain.ids(1));
  }
});

test('starts a block again if its records are not the ones that were counted', async () => {
  const chain = fakeChain(() => 3);
  chain.mine(3);
  const { values } = await run(chain.source, 1);
  chain.blocks[2]!.items.reverse();
  const rest = await run(chain.source, checkpointOf(values[3]));
  expect(idsAfter(rest.values, values.slice(0, 4))).toEqual(chain.ids(1));
});

test('a checkpoint from another chain is an error', async () => {
  const chain = fakeChain();
  const other = fakeChain();
  other.reorg(1, 600);
  chain.mine(500);
  const { values } = await run(chain.source, 1);
  const { ended } = await run(other.source, checkpointOf(values.at(-1)));
  expect(await ended).toMatchObject({ code: 'REORG_TOO_DEEP' });
});

test('a copy of a record has no checkpoint', () => {
  expect(() => checkpointOf({ reverted: false })).toThrow(/very object/);
});

// Users have stored these. They must open for ever, so add new ones and never edit these.
const VERSION_1 = {
  whole: '{"version":1,"number":4,"hash":"4.4","ancestors":[[3,"3.3"],[1,"1.1"],[0,""]]}',
  inside:
    '{"version":1,"number":5,"hash":"5.5","delivered":2,"lastId":"5.5/1","ancestors":[[4,"4.4"],[3,"3.3"],[0,""]]}',
  origin: '{"version":1,"number":2,"hash":"","ancestors":[]}',
};

test('checkpoints of format 1 open', async () => {
  const chain = fakeChain();
  chain.mine(7);
  const resume = async (text: string) => (await run(chain.source, JSON.parse(text))).values;
  expect(idsAfter(await resume(VERSION_1.whole))).toEqual(chain.ids(5));
  expect(idsAfter(await resume(VERSION_1.inside))).toEqual(chain.ids(5).slice(2));
  expect(idsAfter(await resume(VERSION_1.origin))).toEqual(chain.ids(3));
  chain.reorg(4, 4);
  expect((await resume(VERSION_1.inside))[0]).toEqual({ rollback: true, from: 4, to: 5 });
});
