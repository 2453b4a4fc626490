import { iterate, MillraceError, type Notice } from '@millrace/core';
import { watch } from '@millrace/support';
import { NEVER, Subject, throwError } from 'rxjs';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { type Block, fakeChain, idsAfter, type Item } from '../fixtures/chain.js';
import { type ChainSource, checkpointOf, followChain, type FollowOptions } from './index.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const pass = (ms = 1000) => vi.advanceTimersByTimeAsync(ms);

async function follow(source: ChainSource<Item, Block>, options: FollowOptions = {}) {
  const notices: Notice[] = [];
  const notify = (notice: Notice) => notices.push(notice);
  const stream = watch<any>(followChain(source, { ...options, notify }));
  await pass();
  const noticed = (type: string) => notices.filter((notice) => notice.type === type);
  return { ...stream, noticed };
}

describe('following', () => {
  test('starts at the next block, and then needs no lookup by height', async () => {
    const chain = fakeChain();
    chain.mine(5);
    const { values } = await follow(chain.source);
    const before = chain.server.lookups;
    chain.mine(3);
    await pass();
    expect(idsAfter(values)).toEqual(chain.ids(6));
    expect(chain.server.lookups - before).toBe(3);
  });

  test('fills a hole on reconnect, without waiting for a block', async () => {
    const chain = fakeChain();
    const { values, noticed } = await follow(chain.source, { concurrency: 5 });
    chain.server.isLinked = false;
    chain.mine(100);
    chain.reconnect();
    await pass();
    expect(values.map(({ id }) => id)).toEqual(chain.ids(1));
    expect(chain.server.mostInFlight).toBe(5);
    expect(noticed('progress').at(0)).toMatchObject({ from: 1, current: 0, to: 100 });
    expect(noticed('progress').at(-1)).toMatchObject({ from: 1, current: 100, to: 100 });
  });

  test('finds blocks that a dead subscription does not announce', async () => {
    const chain = fakeChain();
    const { values } = await follow(chain.source);
    chain.server.isLinked = false;
    chain.mine(2);
    await pass(15_000);
    expect(idsAfter(values)).toEqual(chain.ids(1));
  });

  test('holds blocks back until they are confirmed, which hides a shallow reorg', async () => {
    const chain = fakeChain();
    const { values } = await follow(chain.source, { confirmations: 2 });
    chain.mine(5);
    await pass();
    expect(values.at(-1).height).toBe(3);
    chain.reorg(2, 3);
    await pass();
    expect(values.map(({ id }) => id)).toEqual(chain.ids(1, 4));
  });

  test('waits for a height in the future', async () => {
    const chain = fakeChain();
    const { values, noticed } = await follow(chain.source, { from: 4n });
    chain.mine(5);
    await pass();
    expect(idsAfter(values)).toEqual(chain.ids(4));
    expect(noticed('info')).toEqual([]);
  });

  test('fetches at the pace of a for await loop', async () => {
    const chain = fakeChain(() => 1);
    chain.mine(600);
    const reader = iterate(followChain(chain.source, { from: 1 }), { maxBuffered: 10 });
    const first = reader.next();
    await pass(10_000);
    expect((await first).value.height).toBe(1);
    expect(chain.server.lookups).toBeLessThan(2 * (10 + 32));
    const heights: number[] = [];
    void (async () => {
      for await (const { height } of reader) {
        heights.push(height);
        if (heights.length === 599) break;
      }
    })();
    await pass(20_000);
    expect(heights).toEqual(chain.blocks.slice(2).map(({ number }) => number));
  });

  test('ends as its announcements do, and leaves no timer', async () => {
    const chain = fakeChain();
    const { ended } = await follow(chain.source);
    chain.heads$.complete();
    expect(await ended).toBeUndefined();
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe('reorgs', () => {
  test.each([
    ['longer', 4],
    ['equal', 3],
    ['shorter', 1],
  ])('reverts newest first, then follows a %s branch', async (_, length) => {
    const chain = fakeChain();
    const { values, noticed } = await follow(chain.source);
    chain.mine(6);
    await pass();
    const orphans = chain.ids(4).reverse();
    values.length = 0;
    chain.server.isLinked = false;
    chain.reorg(3, length);
    chain.reconnect();
    await pass();
    expect(values.map(({ id, reverted }) => [id, reverted])).toEqual([
      ...orphans.map((id) => [id, true]),
      ...chain.ids(4).map((id) => [id, false]),
    ]);
    expect(noticed('reorg')).toMatchObject([{ from: 4, to: 6 }]);
  });

  test('a lagging node is no reorg', async () => {
    const chain = fakeChain();
    chain.mine(10);
    const { values, noticed } = await follow(chain.source, { from: 1 });
    chain.server.lagging = chain.blocks.slice(0, 5);
    chain.reconnect();
    await pass(120_000);
    expect(noticed('info')).toMatchObject([{ message: 'the server is at block 4, behind 10' }]);
    chain.server.lagging = undefined;
    chain.mine();
    await pass();
    expect(values.map(({ id }) => id)).toEqual(chain.ids(1));
  });

  test('undoes a reorg as deep as the window, and refuses a deeper one whole', async () => {
    const chain = fakeChain();
    chain.mine(20);
    const { values, ended } = await follow(chain.source, { from: 1, reorgWindow: 5 });
    chain.reorg(5, 5);
    await pass();
    const before = chain.ids(1);
    chain.reorg(6, 6);
    await pass();
    expect(await ended).toMatchObject({ code: 'REORG_TOO_DEEP' });
    expect(idsAfter(values)).toEqual(before);
  });

  test('a late subscriber gets no revert of what it never saw', async () => {
    const chain = fakeChain();
    const stream$ = followChain(chain.source);
    watch(stream$);
    await pass();
    chain.mine(3);
    await pass();
    const late = watch(stream$);
    await pass();
    chain.mine();
    await pass();
    chain.reorg(3, 4);
    await pass();
    expect(idsAfter(late.values)).toEqual(chain.ids(4));
  });
});

describe('a server that fails', () => {
  test('a block that never comes is an error after a minute, with notices before', async () => {
    const chain = fakeChain();
    chain.mine(3);
    const source = { ...chain.source, recordsOf: () => [null] };
    const { ended, noticed, subscription } = await follow(source, { from: 1 });
    await pass(55_000);
    expect(subscription.closed).toBe(false);
    expect(noticed('info')[0]?.message).toContain('does not give the records of block 1');
    await pass(15_000);
    expect(await ended).toMatchObject({ code: 'GAP', data: { from: 1 } });
  });

  test('a rate limit is outlasted, however long', async () => {
    const chain = fakeChain();
    chain.mine(50);
    chain.server.faults.push(...Array<any>(100).fill('limit'));
    const { values } = await follow(chain.source, { from: 1 });
    await pass(600_000);
    expect(idsAfter(values)).toEqual(chain.ids(1));
  });

  test('an error that cannot heal ends the stream at once', async () => {
    const chain = fakeChain();
    const error = new MillraceError('UNAUTHORIZED', 'No');
    const source = { ...chain.source, recordsOf: () => throwError(() => error) };
    const { ended } = await follow(source, { from: 0 });
    expect(await ended).toBe(error);
  });
});

describe('a source without history', () => {
  test('reports the heights that it missed', async () => {
    const chain = fakeChain();
    const { values, noticed } = await follow(chain.pushed);
    const strict = await follow(chain.pushed, { onGap: 'error' });
    chain.mine(2);
    await pass();
    chain.server.isLinked = false;
    chain.mine(3);
    chain.reconnect();
    chain.mine(2);
    await pass();
    expect(idsAfter(values)).toEqual([...chain.ids(1, 2), ...chain.ids(6)]);
    expect(noticed('gap')).toMatchObject([{ from: 3, to: 5 }]);
    expect(await strict.ended).toMatchObject({ code: 'GAP' });
  });

  test('follows an announced reorg, and reports what it cannot trace', async () => {
    const chain = fakeChain();
    const { values, noticed } = await follow(chain.pushed);
    chain.mine(5);
    await pass();
    chain.reorg(2, 1);
    await pass();
    expect(idsAfter(values)).toEqual(chain.ids(1));
    chain.server.isLinked = false;
    chain.reorg(1, 1);
    chain.reconnect();
    chain.mine();
    await pass();
    expect(idsAfter(values)).toEqual([...chain.ids(1, 3), ...chain.ids(5)]);
    expect(noticed('gap')).toMatchObject([{ from: 4, to: 4 }]);
  });

  test('a skipped height is no gap', async () => {
    const chain = fakeChain();
    const { values, noticed } = await follow(chain.pushed);
    for (const [number, parent] of [
      [1, 0],
      [4, 1],
      [5, 4],
    ] as const) {
      const items = [{ id: `${number}`, height: number }];
      chain.heads$.next({ number, hash: `h${number}`, parentHash: `h${parent}`, items });
      await pass();
    }
    expect(idsAfter(values)).toEqual(['1', '4', '5']);
    expect(noticed('gap')).toEqual([]);
  });

  test('reverts a retracted block at once', async () => {
    const chain = fakeChain();
    const retractions$ = new Subject<string>();
    const { values } = await follow({ ...chain.pushed, retractions$ });
    chain.mine(4);
    await pass();
    retractions$.next(chain.blocks[3]!.hash);
    await pass();
    expect(idsAfter(values)).toEqual(chain.ids(1, 2));
    chain.reorg(2, 3);
    await pass();
    expect(idsAfter(values)).toEqual(chain.ids(1));
  });

  test('refuses `from`', () => {
    expect(() => followChain(fakeChain().pushed, { from: 1 })).toThrow(/no history/);
  });
});

test('an open block is delivered as it grows, and holds back the next', async () => {
  const chain = fakeChain(() => 3);
  const growth$ = new Subject<void>();
  let count = 1;
  function recordsOf({ items, number }: Block) {
    const isOpen = number === 1 && count <= 3;
    return [isOpen ? { soFar: items.slice(0, count) } : items];
  }
  const { values } = await follow({ ...chain.source, growth$, recordsOf });
  chain.mine(2);
  for (; count <= 3; count++) {
    growth$.next();
    await pass(100_000);
    expect(idsAfter(values)).toEqual(chain.ids(1).slice(0, count));
    expect(checkpointOf(values.at(-1)).delivered).toBe(count);
  }
  growth$.next();
  await pass();
  expect(values.map(({ id }) => id)).toEqual(chain.ids(1));
});

test.each([
  [{ from: -1 }, /from must be/],
  [{ from: 1.5 }, /from must be/],
  [{ from: '12' }, /parse it/],
  [{ from: null }, /from must be/],
  [{ from: { version: 1, number: 5, hash: 'a' } }, /whole checkpoint/],
  [{ from: { version: 1, number: 5, hash: 'a', ancestors: [[7, 'b']] } }, /whole checkpoint/],
  [{ from: { version: 2 } }, /newer/],
  [{ confirmations: 0.5 }, /whole/],
  [{ confirmations: NaN }, /confirmations/],
  [{ reorgWindow: 0 }, /reorgWindow/],
])('refuses %j', (options: any, message) => {
  expect(() => followChain({ ...fakeChain().source, heads$: NEVER }, options)).toThrow(message);
});

test('a recall that fails once does not cost the reverts', async () => {
  const chain = fakeChain();
  let hasFailed = false;
  const recordsOf = ({ items }: Block) => {
    const recall = () => {
      if (hasFailed) return items;
      hasFailed = true;
      throw new Error('not now');
    };
    return [{ records: items, recall }];
  };
  const { values } = await follow({ ...chain.source, recordsOf });
  chain.mine(3);
  await pass();
  chain.reorg(1, 2);
  await pass();
  expect(idsAfter(values)).toEqual(chain.ids(1));
});

test.each([-1, 1, 1e9])(
  'a block that once claims the height %d is not believed',
  async (number) => {
    const chain = fakeChain();
    let hasLied = false;
    const { latest, headerAt } = chain.source.history!;
    const history = {
      latest,
      headerAt(height: number) {
        if (height !== 3 || hasLied) return headerAt(height);
        hasLied = true;
        return [{ ...chain.blocks[3]!, number }];
      },
    };
    const { values, noticed } = await follow({
      ...chain.source,
      history,
      recordsOf: chain.pushed.recordsOf,
    });
    chain.mine();
    chain.server.isLinked = false;
    chain.mine();
    chain.heads$.next({ ...chain.blocks[2]!, number });
    await pass();
    expect(checkpointOf(values.at(-1)).number).toBe(2);
    chain.mine(2);
    chain.reconnect();
    await pass();
    expect(values.map((value) => checkpointOf(value).number)).toEqual(
      values.map(({ height }) => height),
    );
    expect(values.map(({ id }) => id)).toEqual(chain.ids(1));
    expect(noticed('reorg')).toEqual([]);
  },
);
