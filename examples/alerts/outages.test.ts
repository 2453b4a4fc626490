import type { Status } from '@millrace/core';
import { map } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { expect, it } from 'vitest';
import { outagesOf } from './outages.js';

const STATES = { u: { state: 'open' }, d: { state: 'reconnecting' }, c: { state: 'connecting' } };

it.each([
  ['a blip', 'u-----d--u------', '----------------'],
  ['a long outage, with its attempts', 'u-----dcdcdcdcdc', '-----------x----'],
  ['a short recovery', 'd------u-d------', '-----x----------'],
  ['a second outage', 'd------u------d-----', '-----x-------------x'],
])('counts %s', (_, statuses, outages) => {
  new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run(
    ({ hot, expectObservable }) => {
      const status$ = hot(statuses, STATES as Record<string, Status>);
      expectObservable(outagesOf(status$, 5).pipe(map(() => 'x'))).toBe(outages);
    },
  );
});
