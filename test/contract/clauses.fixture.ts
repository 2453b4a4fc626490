import { boundedConcatMap } from '@millrace/core';
import { watch } from '@millrace/support';
import {
  asyncScheduler,
  concatMap,
  last,
  map,
  NEVER,
  type Observable,
  observeOn,
  of,
  range,
  repeat,
  ReplaySubject,
  Subject,
  switchMap,
  take,
  tap,
  throwError,
  withLatestFrom,
} from 'rxjs';
import { describe, expect, it, type TestContext, vi } from 'vitest';
import type { Contract } from './contract.fixture.js';
import { ObserverError, pass, patient, setStage } from './stage.fixture.js';

type Use<Kind extends 'streams' | 'requests' | 'operators'> = NonNullable<Contract[Kind]>[string];

const IDLE_TIMEOUT_MS = 3000;
const failed$ = throwError(() => new ObserverError());

function fail(): never {
  throw new ObserverError();
}

/** `withLatestFrom` subscribes to its source even though its other input has already failed. */
async function subscribeClosed(source$: Observable<unknown>) {
  expect(await watch(source$.pipe(withLatestFrom(failed$))).ended).toBeInstanceOf(ObserverError);
}

/** Subscribes with an observer that throws on every value, and records what it was given. */
function watchThrowing(source$: Observable<unknown>) {
  const seen = new Subject<unknown>();
  const watched = watch(seen);
  source$.subscribe({
    next(value) {
      seen.next(value);
      fail();
    },
    error: (error: unknown) => seen.error(error),
    complete: () => seen.complete(),
  });
  return watched;
}

/** A consumer, behind an asynchronous operator, that is stuck on its first value until released. */
function stuckConsumer(source$: Observable<unknown>) {
  const [arrivals, gate] = [new Subject<unknown>(), new ReplaySubject<never>()];
  const arrived = watch(arrivals);
  const handled = watch(
    source$.pipe(
      tap(arrivals),
      observeOn(asyncScheduler),
      boundedConcatMap((value) => gate.pipe(last(undefined, value)), { pauseAt: 1 }),
    ),
  );
  return { arrived, handled, release: () => gate.complete() };
}

function describeStream(entry: Contract, use: Use<'streams'>) {
  async function setUp(test: TestContext, options = {}) {
    const stage = await setStage(entry, test);
    return { ...stage, stream$: use(stage.client, stage.server, options) };
  }

  it('opens nothing for a closed subscriber, and serves the next', async (test) => {
    const { stream$, expectUntouched, expectReleased } = await setUp(test);
    await subscribeClosed(stream$);
    await expectUntouched();
    expect(await watch(stream$.pipe(take(2))).count(2)).toHaveLength(2);
    await expectReleased();
  });

  it('can be switched to by a synchronous source, and started again from its own record', async (test) => {
    const { stream$, expectReleased } = await setUp(test);
    const again$ = stream$.pipe(take(1), repeat(3));
    const values = watch(range(3).pipe(switchMap(() => again$)));
    expect([await values.ended, values.values.length]).toEqual([undefined, 3]);
    await expectReleased();
  });

  it('goes on when an observer throws, and when a neighbour fails', async (test) => {
    const { stream$, notices } = await setUp(test);
    const failing = watch(stream$.pipe(map(fail)));
    const [throwing, neighbour] = [watchThrowing(stream$), watch(stream$)];
    expect(await failing.ended).toBeInstanceOf(ObserverError);
    await Promise.all([throwing.count(3), neighbour.count(3)]);
    expect(notices.filter(({ type }) => type === 'bad-frame')).toEqual([]);
  });

  it('stops for a slow consumer, and goes on afterwards as if nothing had happened', async (test) => {
    const { stream$, ticks, notices, statuses } = await setUp(test, {
      idleTimeoutMs: IDLE_TIMEOUT_MS,
    });
    const { arrived, handled, release } = stuckConsumer(stream$);
    await arrived.count(1);
    let count = 0;
    while (count !== arrived.values.length) {
      count = arrived.values.length;
      await ticks(15);
    }
    // Only a stream that takes the options has an idle limit to outlast.
    if (use.length === 3) await pass(IDLE_TIMEOUT_MS);
    expect(arrived.values).toHaveLength(count);
    release();
    await handled.count(count + 2);
    // A chain stream catches up afterwards, and its audit corrects a node with or without a pause.
    expect(notices.filter(({ type }) => type !== 'progress' && type !== 'correction')).toEqual([]);
    expect(statuses.filter(({ state }) => state === 'reconnecting')).toEqual([]);
  });

  it('completes on close, at once for a later subscriber, and lets go', async (test) => {
    const { stream$, client, expectReleased } = await setUp(test);
    const values = watch(stream$);
    await values.count(1);
    await client.close();
    expect(await values.ended).toBeUndefined();
    const late = watch(stream$);
    expect([await late.ended, late.values]).toEqual([undefined, []]);
    await expectReleased();
  });
}

function describeRequest(entry: Contract, use: Use<'requests'>) {
  async function setUp(test: TestContext) {
    const stage = await setStage(entry, test);
    return { ...stage, request$: use(stage.client, stage.server, {}) };
  }

  async function expectAnswers(request$: Observable<unknown>, count: number) {
    const answers = watch(request$);
    expect(await answers.ended).toBeUndefined();
    expect(answers.values.length).toBeGreaterThanOrEqual(count);
  }

  it('sends nothing for a closed subscriber, and serves the next', async (test) => {
    const { request$, expectUntouched } = await setUp(test);
    await subscribeClosed(request$);
    await expectUntouched();
    await expectAnswers(request$, 1);
  });

  it('can be made by a synchronous source, and again from its own answer', async (test) => {
    const { request$ } = await setUp(test);
    const twice$ = request$.pipe(
      take(1),
      concatMap(() => request$),
    );
    await expectAnswers(range(3).pipe(switchMap(() => twice$)), 1);
  });

  it('completes when its observer throws, and so does the next', async (test) => {
    const { request$ } = await setUp(test);
    expect(await watchThrowing(request$).ended).toBeUndefined();
    expect(await watch(request$.pipe(map(fail))).ended).toBeInstanceOf(ObserverError);
    await expectAnswers(request$, 1);
  });

  const [stream] = Object.values(entry.streams ?? {});
  if (stream) {
    it('is answered while a stream of its client is paused', async (test) => {
      const { request$, client, server, ticks } = await setUp(test);
      await stuckConsumer(stream(client, server, {})).arrived.count(1);
      await ticks(3);
      await expectAnswers(request$, 1);
    });
  }

  it('fails with CLOSED, on close and afterwards', async (test) => {
    const { request$, client, proxy, expectReleased } = await setUp(test);
    proxy?.silence();
    const unanswered = watch(request$);
    await vi.waitFor(() => expect(proxy?.totalLinks()).toBeGreaterThan(0), patient);
    await client.close();
    const errors = [await unanswered.ended, await watch(request$).ended];
    expect(errors).toMatchObject([{ code: 'CLOSED' }, { code: 'CLOSED' }]);
    await expectReleased();
  });
}

function describeOperator(entry: Contract, use: Use<'operators'>) {
  async function setUp(test: TestContext) {
    const stage = await setStage(entry, test);
    return { ...stage, operator: use(stage.client, stage.server, {}) };
  }

  it('takes nothing from its source for a closed subscriber', async (test) => {
    const { operator, expectUntouched } = await setUp(test);
    const taken = vi.fn();
    await subscribeClosed(of(1).pipe(tap(taken), operator));
    await expectUntouched();
    expect(taken).not.toHaveBeenCalled();
  });

  it('works off a synchronous source, even when its observer throws', async (test) => {
    const { operator } = await setUp(test);
    const results = watchThrowing(range(50).pipe(operator));
    expect(await results.ended).toBeUndefined();
    expect(results.values.length).toBeGreaterThan(0);
  });

  it('ends on close, and lets go of its source', async (test) => {
    const { operator, client, expectReleased } = await setUp(test);
    const source = new ReplaySubject<number>();
    source.next(1);
    const results = watch(source.pipe(operator));
    await results.count(1);
    await client.close();
    expect([await results.ended, source.observed]).toEqual([undefined, false]);
    expect(await watch(NEVER.pipe(operator)).ended).toBeUndefined();
    await expectReleased();
  });
}

/** The path of each function and Observable, in nested groups too. */
function membersOf(client: object): string[] {
  return Object.entries(client).flatMap(([name, member]) =>
    member?.constructor === Object ? membersOf(member).map((it) => `${name}.${it}`) : [name],
  );
}

export function describeContract(entry: Contract) {
  const { streams = {}, requests = {}, operators = {}, others = [] } = entry;

  describe.concurrent(entry.name, () => {
    it('has no member that the contract leaves out', async (test) => {
      const { client } = await setStage(entry, test);
      const uses = Object.keys({ ...streams, ...requests, ...operators });
      const named = [...uses.map((use) => use.split(' ')[0]), ...others];
      const shared = ['status$', 'notices$', 'close'];
      const members = membersOf(client).filter((member) => !shared.includes(member));
      expect(members.toSorted()).toEqual([...new Set(named)].toSorted());
    });

    describe.each(Object.entries(streams))('%s', (_, use) => describeStream(entry, use));
    describe.each(Object.entries(requests))('%s', (_, use) => describeRequest(entry, use));
    describe.each(Object.entries(operators))('%s', (_, use) => describeOperator(entry, use));
  });
}
