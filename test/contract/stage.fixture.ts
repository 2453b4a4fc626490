import { listConnections, type Notice, type Status } from '@millrace/core';
import { watch } from '@millrace/support';
import { startFaultProxy } from '@millrace/testing';
import { config, EMPTY, exhaustMap, interval, Subject, take, timer } from 'rxjs';
import { afterAll, beforeAll, expect, type TestContext, vi } from 'vitest';
import type { Contract } from './contract.fixture.js';

const TICK_MS = 40;
export const patient = { timeout: 30_000 };

/** For showing that something does not happen, which no event can. */
export const pass = (spanMs: number) => watch(timer(spanMs)).ended;

/** A server with traffic, and a client that has not been used yet. */
export async function setStage(entry: Contract, { onTestFinished }: TestContext) {
  const server = await entry.start();
  const proxy = server.url ? await startFaultProxy({ target: server.url }) : undefined;
  const client = entry.connect(proxy?.url ?? '', server);
  const ticked = new Subject<void>();
  let serial = 0;

  async function tick() {
    await server.tick?.(++serial);
    ticked.next();
  }
  let ticking = Promise.resolve();
  const traffic = watch(interval(TICK_MS).pipe(exhaustMap(() => (ticking = tick()))));
  onTestFinished(async () => {
    traffic.subscription.unsubscribe();
    await ticking;
    await client.close();
    await Promise.all([proxy?.close(), server.close()]);
  });

  const statuses = watch<Status>(client.status$ ?? EMPTY).values;
  const host = proxy && new URL(proxy.url).host;
  const connections = () => listConnections().filter((open) => open.host === host);
  return {
    client,
    server,
    proxy,
    statuses,
    connections,
    notices: watch<Notice>(client.notices$ ?? EMPTY).values,
    ticks: (count: number) => watch(ticked.pipe(take(count))).ended,
    expectUntouched: async () => {
      await pass(100);
      expect(statuses.filter(({ state }) => state !== 'idle')).toEqual([]);
      expect(proxy?.totalLinks() ?? 0).toBe(0);
    },
    expectReleased: () => vi.waitFor(() => expect(connections()).toEqual([]), patient),
  };
}

export class ObserverError extends Error {}

/** RxJS rethrows an observer's error on a timer. The tests' own are let pass, and no others. */
export function tolerateObserverErrors() {
  beforeAll(() => {
    config.onUnhandledError = (error: unknown) => {
      if (!(error instanceof ObserverError)) throw error;
    };
  });
  afterAll(() => {
    config.onUnhandledError = null;
  });
}
