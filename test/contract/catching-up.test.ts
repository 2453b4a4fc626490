// The pipelines that once hung or overflowed, on a chain stream from a real node.
import { boundedConcatMap, stallTimeout } from '@millrace/core';
import { createEvm, type EvmBlock } from '@millrace/evm';
import { type Anvil, startAnvil, watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import {
  concat,
  from,
  map,
  mergeMap,
  NEVER,
  type Observable,
  range,
  switchMap,
  take,
  timer,
} from 'rxjs';
import { afterAll, beforeAll, expect, it } from 'vitest';

const BLOCKS = 200;
const heights = [...Array(BLOCKS).keys()].map((index) => index + 1);
let anvil: Anvil;

beforeAll(async () => {
  anvil = await startAnvil();
  await anvil.rpc('anvil_mine', BLOCKS);
});
afterAll(() => anvil.close());

const connect = () => owned(createEvm({ url: anvil.url }));
const tight = { maxBuffered: 20 };

it('gives 1,500 queued jobs the block that each handler reads', async () => {
  const eth = connect();
  const read = () => eth.blocks({ from: BLOCKS }).pipe(take(1));
  const results = watch(concat(range(1500), NEVER).pipe(boundedConcatMap(read)));
  expect(await results.count(1500)).toHaveLength(1500);
});

it.each<[string, (blocks$: Observable<EvmBlock>) => Observable<EvmBlock>]>([
  ['another bounded consumer', boundedConcatMap((block) => Promise.resolve(block), tight)],
  [
    'a promise, switchMap and mergeMap',
    (blocks$) =>
      from(Promise.resolve()).pipe(
        switchMap(() => blocks$),
        mergeMap((block) => Promise.resolve(block)),
      ),
  ],
])('pauses a catch-up behind %s', async (_, between) => {
  const save = ({ number }: EvmBlock) => timer(2).pipe(map(() => number));
  const saved = watch(connect().blocks({ from: 1 }).pipe(between, boundedConcatMap(save, tight)));
  expect(await saved.count(BLOCKS)).toEqual(heights);
});

it('takes no pause of a catch-up for a stall', async () => {
  const save = ({ number }: EvmBlock) => timer(number === 1 ? 4000 : 0).pipe(map(() => number));
  const blocks$ = connect()
    .blocks({ from: 1 })
    .pipe(stallTimeout({ timeoutMs: 3000 }));
  expect(await watch(blocks$.pipe(boundedConcatMap(save, tight))).count(BLOCKS)).toEqual(heights);
});
