import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { watch } from '@millrace/support';
import fc from 'fast-check';
import { filter, from, map, type Observable, Subject } from 'rxjs';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { fakeChain } from '../fixtures/chain.js';
import { checkpointOf, followChain, scanChain } from './index.js';

const append = (ids: string[], { id }: any) => [...ids, id];
const record = (blockNumber: number, id: string) => ({ blockNumber, id, reverted: false });
const revert = (blockNumber: number, id: string) => ({ blockNumber, id, reverted: true });
const rollback = (from: number, to: number) => ({ rollback: true as const, from, to });

function scanned(changes$: Observable<any>, seed: string[] = []) {
  const states = watch(changes$.pipe(scanChain(append, seed)));
  onTestFinished(() => states.subscription.unsubscribe());
  return states;
}

describe('on plain records', () => {
  const scan = (...changes: object[]) => scanned(from(changes));

  test('each revert emits the state from before its record, down to the seed', () => {
    const changes = [record(1, 'a'), record(2, 'b'), record(2, 'c')];
    const reverts = [revert(2, 'c'), revert(2, 'b'), revert(1, 'a')];
    const states = scan(...changes, ...reverts, record(1, 'd')).values;
    expect(states.map((ids) => ids.join(''))).toEqual(['a', 'ab', 'abc', 'ab', 'a', '', 'd']);
  });

  test('each subscriber starts from the seed', () => {
    const states$ = from([record(1, 'a')]).pipe(scanChain(append, []));
    expect([watch(states$).values, watch(states$).values]).toEqual([[['a']], [['a']]]);
  });

  test.each(['number', 'block_number'])('the height may be called %s', (field) => {
    const changes = [false, true].map((reverted) => ({ [field]: 1, id: 'a', reverted }));
    expect(scan(...changes).values).toEqual([['a'], []]);
  });

  test('a rollback of blocks that it has seen rewinds them', () => {
    const changes = [record(1, 'a'), record(3, 'b'), record(4, 'c')];
    const { values } = scan(...changes, rollback(5, 6), rollback(2, 4), record(2, 'd'));
    expect(values.slice(3)).toEqual([['a', 'b', 'c'], ['a'], ['a', 'd']]);
  });

  test.each([
    ['at the start', [rollback(4, 5)]],
    ['after its own records', [record(6, 'a'), revert(6, 'a'), rollback(4, 5)]],
    ['of the block in which it resumed', [record(5, 'a'), rollback(5, 5)]],
    [
      'of a block that has left the window',
      [record(1, 'a'), record(2, 'b'), record(200, 'c'), rollback(2, 200)],
    ],
  ])('a rollback %s is an error, as no state from before it is known', async (_, changes) => {
    expect(await scan(...changes).ended).toMatchObject({ code: 'REORG_TOO_DEEP' });
  });

  test('a revert beyond the window is an error', async () => {
    const { ended } = scan(record(1, 'a'), record(129, 'b'), revert(129, 'b'), revert(1, 'a'));
    expect(await ended).toMatchObject({ code: 'REORG_TOO_DEEP' });
  });

  test.each([
    ['one chain stream', [record(2, 'a'), record(1, 'b')]],
    ['one chain stream', [record(1, 'a'), record(2, 'b'), revert(1, 'a')]],
    ['without a block number', [{ id: 'a', reverted: false }]],
  ])('what it cannot rewind exactly is refused: %s', async (words, changes) => {
    const message = expect.stringContaining(words);
    expect(await scan(...changes).ended).toMatchObject({ code: 'INVALID_ARGUMENT', message });
  });

  test('it keeps only the states of the window', async () => {
    setFlagsFromString('--expose-gc');
    const collectGarbage = runInNewContext('gc');
    const changes$ = new Subject<any>();
    const states: WeakRef<object>[] = [];
    changes$.pipe(scanChain(() => ({}), {})).subscribe((state) => states.push(new WeakRef(state)));
    for (let height = 1; height <= 2000; height++) changes$.next(record(height, 'a'));

    await new Promise(setImmediate);
    collectGarbage();
    expect(states.filter((state) => state.deref())).toHaveLength(129);
    changes$.complete();
  });
});

describe('on a chain stream', () => {
  const settle = () => vi.advanceTimersByTimeAsync(20_000);
  afterEach(() => void vi.useRealTimers());

  test("through any reorgs, the state is that of the chain's records, filtered or not", async () => {
    vi.useFakeTimers();
    const step = fc.record({ depth: fc.nat(6), added: fc.integer({ min: 1, max: 9 }) });
    const isKept = ({ id }: { id: string }) => !id.endsWith('/1');
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 3 }), async (steps) => {
        const chain = fakeChain();
        chain.mine(8);
        const changes$ = followChain(chain.source, { from: 1, reorgWindow: 8 });
        const all = scanned(changes$);
        const some = scanned(changes$.pipe(filter(isKept)));
        for (const { depth, added } of steps) {
          await settle();
          chain.reorg(depth, depth + added);
        }
        await settle();
        expect(all.values.at(-1)).toEqual(chain.ids(1));
        expect(some.values.at(-1)).toEqual(chain.ids(1).filter((id) => isKept({ id })));
        for (const { subscription } of [all, some]) subscription.unsubscribe();
      }),
      { seed: 15, numRuns: 25 },
    );
  });

  test("it follows the stream's own reorg window, however wide", async () => {
    vi.useFakeTimers();
    const chain = fakeChain(() => 1);
    chain.mine(300);
    const changes$ = followChain(chain.source, { from: 1, reorgWindow: 300 });
    const states = scanned(changes$);
    const copies = scanned(changes$.pipe(map((item) => ({ ...item, number: item.height }))));
    await settle();
    chain.reorg(250, 251);
    await settle();
    expect(states.values.at(-1)).toEqual(chain.ids(1));
    expect(await copies.ended).toMatchObject({ code: 'REORG_TOO_DEEP' });
  });

  test('a state that holds its checkpoint can be resumed, also after reverts', async () => {
    vi.useFakeTimers();
    const chain = fakeChain();
    const reducer = ({ ids }: any, item: any) => ({
      ids: [...ids, item.id],
      at: checkpointOf(item),
    });
    async function run(seed: any, meanwhile: () => void) {
      const states$ = followChain(chain.source, { from: seed.at }).pipe(scanChain(reducer, seed));
      const states = watch(states$);
      await settle();
      meanwhile();
      await settle();
      states.subscription.unsubscribe();
      return states.values;
    }

    chain.mine(6);
    const states = await run({ ids: [], at: 1 }, () => chain.reorg(2, 3));
    const rewound = states.findLast(({ at }) => at.number === 4);
    const resumed = await run(JSON.parse(JSON.stringify(rewound)), () => chain.reorg(1, 2));
    expect(resumed.at(-1).ids).toEqual(chain.ids(1));
  });
});
