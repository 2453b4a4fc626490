import type { ProgressNotice } from '@millrace/core';
import { map } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { expect, it } from 'vitest';
import { measureProgress, type Progress, progressBar } from './progress.js';

const at = (current: number, from = 1): ProgressNotice => ({
  type: 'progress',
  stream: 'logs',
  message: '',
  from,
  current,
  to: 1_000_000,
});

it('takes the rate from the last ten seconds of the same catch-up', () => {
  const scheduler = new TestScheduler((actual, expected) => expect(actual).toEqual(expected));
  scheduler.run(({ cold, expectObservable }) => {
    const marbles = 'a 999ms b 9999ms c 59999ms d 999ms e';
    const notices = { a: at(0), b: at(5000), c: at(6000), d: at(6060), e: at(9000, 9001) };
    const rates$ = cold(marbles, notices).pipe(
      measureProgress(),
      map(({ blocksPerSecond }) => blocksPerSecond),
    );
    expectObservable(rates$).toBe(marbles, { a: undefined, b: 5000, c: 100, d: 1, e: undefined });
  });
});

const halfway = (blocksPerSecond?: number): Progress => ({
  ...at(500_000),
  share: 0.5,
  blocksPerSecond,
});

it('draws the share, the heights, the rate and the time left', () => {
  expect(progressBar(halfway(1234.5), 65)).toBe(
    '██████░░░░░░  50%  500,000/1,000,000  1,230 blocks/s  6m 46s left',
  );
  expect(progressBar(halfway(50_000), 79)).toMatch(/ 10s left$/);
  expect(progressBar(halfway(2.5), 79)).toMatch(/ 2.5 blocks\/s {2}55h 33m left$/);
  expect(progressBar(halfway(), 79)).toMatch(/ 50% {2}500,000\/1,000,000$/);
});

it('keeps the rate and the time left on a narrow terminal', () => {
  for (let width = 33; width < 120; width++) {
    const bar = progressBar(halfway(1234.5), width);
    expect(bar.length).toBeLessThanOrEqual(width);
    expect(bar).toContain('1,230 blocks/s  6m 46s left');
  }
});
