// `pnpm simulate` runs many more of these stories.
import { afterEach, expect, test, vi } from 'vitest';
import { type Reached, simulate } from '../fixtures/simulation/run.js';

/** The check that has been taken out, if any. */
const sabotage = vi.hoisted(() => ({ without: '' }));
afterEach(() => {
  sabotage.without = '';
});

vi.mock('./quirks/reply-caps.js', async (load) => {
  const real = await load<any>();
  const mayBeCut = (...args: unknown[]) =>
    sabotage.without !== 'reply caps' && real.mayBeCut(...args);
  return { ...real, mayBeCut };
});
vi.mock('./quirks/pruned-logs.js', async (load) => {
  const real = await load<any>();
  return {
    throwIfPruned: (...args: unknown[]) =>
      sabotage.without !== 'pruned logs' && real.throwIfPruned(...args),
  };
});

test('through any mix of endpoints, quirks, bad pushes, reorgs, outages and restarts, each stream holds the chain', async () => {
  const reached: Reached = {};
  for (let seed = 1; seed <= 20; seed++) expect(await simulate(seed, reached)).toEqual([]);
  // The stories must reach the cases that they exist for.
  expect(Object.keys(reached)).toEqual(
    expect.arrayContaining([
      'single',
      'failover',
      'race',
      'quorum',
      'reverts',
      'rollbacks',
      'corrections',
      'restarts before an audit',
      'cuts its',
      'disagrees',
    ]),
  );
}, 600_000);

test.each([
  ['reply caps', 16],
  ['pruned logs', 87],
])(
  'without the check for %s, the story of seed %d loses records',
  async (without, seed) => {
    expect(await simulate(seed)).toEqual([]);
    sabotage.without = without;
    expect((await simulate(seed)).join()).toMatch(/holds \d+ of \d+/);
  },
  600_000,
);
